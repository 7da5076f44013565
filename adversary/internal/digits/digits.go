// Package digits keeps the numbers that a search reports short, since people read them.
package digits

import (
	"math"
	"strconv"
)

// Counts of significant digits.
const (
	// Rough is enough for a start, or for a simulated scale.
	Rough = 3
	// Scale is the count in a scale that is proved broken.
	Scale = 4
	// Exact is the most with which every decimal survives float64.
	Exact = 15
)

// Round returns x to the given number of significant digits.
func Round(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return rounded
}

// RoundUp returns a number of [Scale] digits just above a positive x.
func RoundUp(x float64) float64 {
	return Round(x+LastPlace(x, Scale)/2, Scale)
}

// LastPlace returns the value of the last of some significant digits of a positive x.
// For 31.4 and three digits, that is 0.1.
func LastPlace(x float64, digits int) float64 {
	return math.Pow(10, math.Floor(math.Log10(x))-float64(digits-1))
}
