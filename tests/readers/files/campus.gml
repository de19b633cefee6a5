Creator "a drawing program"
# Two nodes share a label, and the parallel links are not declared.
graph [
  label "Campus"
  node [ id 0 label "Café" probability 0.999 graphics [ x 1.0 y -2.5E1 ] ]
  node [ id 1 label "Hub" ]
  node [ id 2 label "Hub" ]
  node [ id 7 label "R&amp;D, Gen&#232;ve" ]
  edge [ source 0 target 1 probability 0.9 ]
  edge [ source 1 target 0 ]
  edge [ source 1 target 2 probability 1 ]
  edge [ source 2 target 2 ]
]
