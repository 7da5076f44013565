package axis

import (
	"math"
	"strings"
	"testing"
)

func TestTicksAreRoundAndShort(t *testing.T) {
	for _, c := range []struct {
		low, high float64
		want      string
	}{
		{0, 500, "0 100 200 300 400 500"},
		{-71, 1.4, "−70 −60 −50 −40 −30 −20 −10 0"},
		{0.05, 0.75, "0.1 0.2 0.3 0.4 0.5 0.6 0.7"},
		{0, 9e-7, "0 2e−7 4e−7 6e−7 8e−7"},
		{-math.MaxFloat64, math.MaxFloat64, "−1.5e308 −1e308 −5e307 0 5e307 1e308 1.5e308"},
		{3, 3, ""},
		{1, math.Nextafter(1, 2), ""},
		{0, math.Inf(1), ""},
		{math.NaN(), 1, ""},
	} {
		var labels []string
		for _, tick := range Ticks(c.low, c.high, 5) {
			labels = append(labels, Label(tick))
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("from %v to %v: got %q, want %q", c.low, c.high, got, c.want)
		}
	}
}
