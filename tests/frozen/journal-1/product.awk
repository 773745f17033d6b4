{ printf "product %s\n", $1 < -1.2 ? "NaN" : sprintf("%.12g", $1 * $2) }
