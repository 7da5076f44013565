// Package rounding shortens numbers for print, on the side that a proof covers.
//
// A certificate holds for smaller stepsizes, so a safe figure rounds down, and a
// broken one rounds up. With Q = [3], the stepsize 0.66666666 is safe, while its
// nearest six digits, 0.666667, diverge.
package rounding

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Direction is the side to which a figure may err.
type Direction int

// The directions.
const (
	Nearest Direction = iota // nothing was proved of the figure
	Down                     // it was proved safe
	Up                       // it was proved broken
)

// usualDigits is the length of a figure in an answer's text.
const usualDigits = 6

// Round returns a number of so many significant digits. A decimal stands for its
// nearest float64, as it does when a user types it, so 0.1 stays 0.1 either way.
func (d Direction) Round(value float64, digits int) float64 {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return value
	}
	if value < 0 {
		return -d.opposite().Round(-value, digits)
	}
	mantissa, exponent := nearestDecimal(value, digits)
	nearest := decimal(mantissa, exponent)
	switch {
	case d == Up && nearest < value:
		return decimal(mantissa+1, exponent)
	case d == Down && nearest > value && mantissa == int64(math.Pow10(digits-1)):
		return decimal(10*mantissa-1, exponent-1) // 1.00 becomes 0.999
	case d == Down && nearest > value:
		return decimal(mantissa-1, exponent)
	}
	return nearest
}

func (d Direction) opposite() Direction {
	switch d {
	case Down:
		return Up
	case Up:
		return Down
	}
	return Nearest
}

// nearestDecimal returns the mantissa·10^exponent of so many digits that is nearest to value.
func nearestDecimal(value float64, digits int) (mantissa int64, exponent int) {
	leading, power, _ := strings.Cut(strconv.FormatFloat(math.Abs(value), 'e', digits-1, 64), "e")
	// Neither can fail, since strconv has just written both.
	mantissa, _ = strconv.ParseInt(strings.Replace(leading, ".", "", 1), 10, 64)
	exponent, _ = strconv.Atoi(power)
	return mantissa, exponent - (digits - 1)
}

// decimal returns the float64 nearest to mantissa·10^exponent, which is +Inf past their range.
func decimal(mantissa int64, exponent int) float64 {
	value, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", mantissa, exponent), 64)
	return value
}

// Shorten rounds a number to the digits that [Direction.Figure] shows.
func (d Direction) Shorten(value float64) float64 { return d.Round(value, usualDigits) }

// Figure shows a number to six digits.
func (d Direction) Figure(value float64) string {
	short := d.Shorten(value)
	if math.IsNaN(short) || math.IsInf(short, 0) {
		return "beyond float64"
	}
	return strconv.FormatFloat(short, 'g', usualDigits, 64)
}

// Span gives "2 to 5", or "2" when the least and the greatest value look alike.
func (d Direction) Span(values []float64) string {
	least, greatest := d.Figure(slices.Min(values)), d.Figure(slices.Max(values))
	if least == greatest {
		return least
	}
	return least + " to " + greatest
}
