package adversary

import (
	"math"
	"strconv"
)

// People read what the search reports, so it keeps few digits: roughDigits of a start or a
// simulated scale, and scaleDigits of a multiplier. Any decimal of exactDigits survives float64.
const roughDigits, scaleDigits, exactDigits = 3, 4, 15

// rounded returns x to the given number of significant digits.
func rounded(x float64, digits int) float64 {
	y, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return y
}

// roundUp returns a number of scaleDigits just above a positive x.
func roundUp(x float64) float64 {
	return rounded(x+lastPlace(x, scaleDigits)/2, scaleDigits)
}

// lastPlace returns the value of the last of some significant digits of a positive x.
func lastPlace(x float64, digits int) float64 {
	return math.Pow(10, math.Floor(math.Log10(x))-float64(digits-1))
}
