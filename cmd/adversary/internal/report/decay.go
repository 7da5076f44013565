package report

import "slices"

// A Curve is a positive quantity at a few hundred times, which rise.
type Curve struct {
	Name string
	// Colour is one of the style sheet's. A Dashed curve is a bound or a guide, and not a run.
	Colour string
	Dashed bool
	Times  []int
	Values []float64
}

// Add appends a point.
func (c *Curve) Add(time int, value float64) {
	c.Times, c.Values = append(c.Times, time), append(c.Values, value)
}

// NewDecay draws how the cost's excess and the distance to the minimiser fall, each as a share of its first value.
func NewDecay(heading, source string, notes []string, excesses, distances []Curve) Runs {
	draw := func(title string, curves []Curve) chart {
		var lines []line
		for _, c := range curves {
			s, shape := &series{}, band
			for k, time := range c.Times {
				s.addSample(time, time, c.Values[k])
			}
			if c.Dashed {
				shape = ceiling
			}
			lines = append(lines, newLine(c.Name, s, shape, c.Colour))
		}
		return newChart(title, "step", positiveAxis(slices.Concat([]float64{1}, extremesOf(lines))), lines)
	}
	return Runs{Heading: heading, Source: source, Notes: notes, Decay: true, Charts: []chart{
		draw("The cost's excess, as a share of its first value", excesses),
		draw("The distance to the minimiser, likewise", distances),
	}}
}
