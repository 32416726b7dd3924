# A panel of tiles for each curve, on one scale of colour. Its rows are x, y, half the width, half
# the height and the value.
set palette defined (0 "#ffffd9", 1 "#c7e9b4", 2 "#41b6c4", 3 "#225ea8", 4 "#081d58")
set cbrange [0:most]
set cblabel value_title
set size ratio -1
set autoscale fix
set style fill solid noborder
set key outside center top Right noreverse samplen -1
set multiplot layout (curves + 1) / 2, curves > 1 ? 2 : 1
do for [i = 1:curves] {
    plot data index i - 1 using 1:2:3:4:5 with boxxyerror fillcolor palette notitle, \
        data index i - 1 using 1:2 every ::0::0 with points pointsize 0 title columnheader(1)
}
unset multiplot
