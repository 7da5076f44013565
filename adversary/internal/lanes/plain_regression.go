package lanes

import "math"

// An expTable holds the constants of exp m = 2^k exp r, where k is the whole number nearest m/ln 2.
type expTable struct {
	// Margins are cut off at least and greatest, which keeps 2^k a normal number.
	least, greatest float64
	// Adding rounder to m·log2e leaves k in the lowest bits, with the bias of an exponent.
	log2e, rounder float64
	// ln 2 is split, so that k·ln2High is exact.
	ln2High, ln2Low float64
	// series is Taylor's. Since |r| ≤ ½ ln 2, what it leaves out is under 2⁻⁵¹ of exp r.
	series [13]float64
}

const ln2High = 0x1.62e42fep-1

var exponential = expTable{
	least: -700, greatest: 700,
	log2e: math.Log2E, rounder: 0x1.8p52 + 1023,
	ln2High: ln2High, ln2Low: math.Ln2 - ln2High,
	series: [...]float64{
		1, 1, 1.0 / 2, 1.0 / 6, 1.0 / 24, 1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320,
		1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600,
	},
}

func missesPlain(margins []bundle, table *expTable) {
	const fractionBits = 52
	for b := range margins {
		for s, margin := range &margins[b] {
			margin = min(max(margin, table.least), table.greatest)
			rounded := float64(margin*table.log2e) + table.rounder
			k := rounded - table.rounder
			power := math.Float64frombits(math.Float64bits(rounded) << fractionBits)
			r := margin - float64(k*table.ln2High) - float64(k*table.ln2Low)
			series := table.series[len(table.series)-1]
			for term := len(table.series) - 2; term >= 0; term-- {
				series = float64(series*r) + table.series[term]
			}
			margins[b][s] = 1 / (1 + float64(series*power))
		}
	}
}

func combinePlain(to, data []bundle, stride int, weights []float64) {
	for b := range to {
		var sum bundle
		for j, weight := range weights {
			for s, value := range &data[b*stride+j] {
				sum[s] += float64(weight * value)
			}
		}
		to[b] = sum
	}
}

func correlatePlain(a, data []bundle, stride int, sum *bundle) {
	*sum = bundle{}
	for b := range a {
		for s, value := range &data[b*stride] {
			sum[s] += float64(a[b][s] * value)
		}
	}
}
