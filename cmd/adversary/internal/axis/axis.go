// Package axis chooses and labels the ticks of a plot.
package axis

import (
	"math"
	"strconv"
	"strings"
)

// Ticks returns about the given number of round values from low to high. It
// returns none for a range that is empty, infinite or lost in rounding.
func Ticks(low, high float64, about int) []float64 {
	wanted := high/float64(about) - low/float64(about)
	if !(wanted > 1e-15*math.Max(math.Abs(low), math.Abs(high)) && wanted > 1e-300 && wanted < math.MaxFloat64) {
		return nil
	}
	power := int(math.Floor(math.Log10(wanted)))
	var unit int64 = 10
	for _, multiple := range []int64{5, 2, 1} {
		if 1.5*float64(multiple)*math.Pow10(power) >= wanted {
			unit = multiple
		}
	}
	var ticks []float64
	for k := int64(math.Floor(low / math.Pow10(power) / float64(unit))); ; k++ {
		tick := Decimal(k*unit, power)
		if tick > high {
			return ticks
		}
		if tick >= low {
			ticks = append(ticks, tick)
		}
	}
}

// Decimal returns the float nearest digits × 10^power, which a product may miss.
func Decimal(digits int64, power int) float64 {
	value, _ := strconv.ParseFloat(strconv.FormatInt(digits, 10)+"e"+strconv.Itoa(power), 64) // infinite if out of range
	return value
}

// Label writes a number in as few characters as show it exactly.
func Label(value float64) string {
	if size := math.Abs(value); size == 0 || size >= 1e-3 && size < 1e5 {
		return Tidy(strconv.FormatFloat(value, 'f', -1, 64))
	}
	return Tidy(strconv.FormatFloat(value, 'e', -1, 64))
}

// Tidy gives a formatted number true minus signs and a short exponent.
func Tidy(number string) string {
	for _, change := range [][2]string{{"e+0", "e"}, {"e+", "e"}, {"e-0", "e-"}, {"-", "−"}} {
		number = strings.ReplaceAll(number, change[0], change[1])
	}
	return number
}
