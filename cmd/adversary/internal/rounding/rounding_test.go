package rounding

import (
	"math"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

func TestFigures(t *testing.T) {
	for value, want := range map[float64][3]string{
		0.66666666:      {"0.666667", "0.666666", "0.666667"},
		0.99999999:      {"1", "0.999999", "1"},
		1.00000001:      {"1", "1", "1.00001"},
		0.1:             {"0.1", "0.1", "0.1"},
		0:               {"0", "0", "0"},
		-1.23456789:     {"-1.23457", "-1.23457", "-1.23456"},
		1234567:         {"1.23457e+06", "1.23456e+06", "1.23457e+06"},
		math.MaxFloat64: {"1.79769e+308", "1.79769e+308", "beyond float64"},
	} {
		if got := [3]string{Nearest.Figure(value), Down.Figure(value), Up.Figure(value)}; got != want {
			t.Errorf("%v is shown as %q, want %q", value, got, want)
		}
	}
}

func TestFiguresEncloseTheValueTightly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		value := math.Ldexp(float64(rapid.Int64Range(1, 1<<53).Draw(t, "mantissa")), rapid.IntRange(-1000, 900).Draw(t, "exponent"))
		below, _ := strconv.ParseFloat(Down.Figure(value), 64)
		above, _ := strconv.ParseFloat(Up.Figure(value), 64)
		if below > value || above < value || above-below > 1.0001e-5*value {
			t.Fatalf("%v is shown as %v and %v", value, below, above)
		}
	})
}
