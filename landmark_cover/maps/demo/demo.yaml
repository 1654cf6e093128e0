# An invented building, 36 m by 22 m: a workshop, offices, a lab, a light well and a lobby.
image: demo.png
resolution: 0.05
origin: [-1.0, -1.0, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
