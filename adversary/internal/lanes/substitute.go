package lanes

import "slices"

// Substitute solves L·Lᵀx = b for four vectors at once, so that they share each pass over L.
// The factor lists each row of L from its first column to the diagonal, which is inverted.
func Substitute(first []int, factor []float64, x, b [][4]float64) {
	k, _ := fastest()
	k.substitute(first, factor, x[:len(first)], b[:len(first)])
}

func substitutePlain(first []int, factor []float64, x, b [][4]float64) {
	at := 0
	for i, from := range first {
		// Two sums take the terms in turn, so that additions overlap.
		sums := [2][4]float64{b[i]}
		for k, entry := range factor[at:][:i-from] {
			subtractScaled(&sums[k%2], entry, &x[from+k])
		}
		at += i - from
		for l := range x[i] {
			x[i][l] = (sums[0][l] + sums[1][l]) * factor[at]
		}
		at++
	}
	for i, from := range slices.Backward(first) {
		at--
		for l := range x[i] {
			x[i][l] *= factor[at]
		}
		at -= i - from
		for k, entry := range factor[at:][:i-from] {
			subtractScaled(&x[from+k], entry, &x[i])
		}
	}
}

func subtractScaled(to *[4]float64, by float64, from *[4]float64) {
	to[0] -= float64(by * from[0])
	to[1] -= float64(by * from[1])
	to[2] -= float64(by * from[2])
	to[3] -= float64(by * from[3])
}
