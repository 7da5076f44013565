package report

import (
	"cmp"
	"math"
	"slices"

	"example.com/stalemate/cmd/adversary/internal/axis"
	"example.com/stalemate/cmd/adversary/internal/rounding"
)

// A Property is what is known along the multiples of a unit. A scale of
// zero is absent.
type Property struct {
	// Safe and Broken must have been proved.
	Safe, Broken float64
	// Random and Stalest are where a simulation of those delays first fails.
	Random, Stalest float64
}

// A Unit is what the axis counts. The zero value is the paper's bound.
type Unit struct {
	Title string
	// Bound is where the first agent reaches the paper's bound.
	Bound float64
	// Side is where the figures of the stepsizes in question may err.
	Side rounding.Direction
}

// Scale is the section that places a result on the axis of scales.
type Scale struct {
	Unit  string
	Note  string
	Bound float64 // where the paper's bound is
	Used  *stretch
	Rows  []scaleRow
	Ticks []tick
	// These say what the legend must explain.
	Safe, Broken, Simulated bool
}

type scaleRow struct {
	Name, Meaning string
	Height        int
	Bands         []stretch
	Proofs        []mark
	Simulations   []mark
}

// A stretch is a part of the axis, in shares of its length.
type stretch struct {
	Class     string
	At, Width float64
	Text      string
}

// End returns where the stretch ends.
func (s stretch) End() float64 { return s.At + s.Width }

// A mark is a label that stays on the page: it reads from, or up to, its place.
type mark struct {
	At     float64
	Text   string
	Anchor string
	Class  string
	Y      int
}

func inward(at float64, text string) mark {
	if at > 0.5 {
		return mark{At: at, Text: text, Anchor: "end"}
	}
	return mark{At: at, Text: text, Anchor: "start"}
}

// NewScale draws both properties on a logarithmic axis. used holds the agents'
// scales for the stepsizes in question, if there are any.
func NewScale(unit Unit, convergence, descent Property, used []float64) *Scale {
	absent := func(scale float64) bool { return !(scale > 0 && finite(scale)) }
	used = slices.DeleteFunc(slices.Clone(used), absent)
	if absent(unit.Bound) {
		unit.Bound = 1
	}
	shown := append([]float64{unit.Bound, 1.2 * unit.Bound}, used...)
	for _, p := range []Property{convergence, descent} {
		shown = append(shown, p.Safe, p.Broken, p.Random, p.Stalest)
	}
	shown = slices.DeleteFunc(shown, absent)
	low, high := math.Log(slices.Min(shown)), math.Log(slices.Max(shown))
	low, high = low-0.35*(high-low), high+0.15*(high-low)
	at := func(scale float64) float64 { return (math.Log(scale) - low) / (high - low) }
	// In a narrow window, a proof's label takes up to a third of the axis.
	for cramped := true; cramped; {
		cramped = false
		for _, p := range []Property{convergence, descent} {
			if p.Safe > 0 && at(p.Safe) < 0.28 {
				low, cramped = low-(high-low)/50, true
			}
			if p.Broken > 0 && at(p.Broken) > 0.66 || at(unit.Bound) > 0.8 {
				high, cramped = high+(high-low)/50, true
			}
		}
	}

	s := &Scale{Unit: unit.Title, Bound: at(unit.Bound), Ticks: scaleTicks(math.Exp(max(low, -700)), math.Exp(min(high, 700)), at)}
	if len(used) > 0 {
		least, greatest := slices.Min(used), slices.Max(used)
		s.Used = &stretch{At: at(least), Width: at(greatest) - at(least), Text: between(unit.Side.Round(least, figureDigits), unit.Side.Round(greatest, figureDigits))}
	}
	s.addRow("Convergence", "the steps and the residual tend to 0", convergence, at)
	s.addRow("Descent", "f never passes its start, and the steps are square summable", descent, at)
	return s
}

func (s *Scale) addRow(name, meaning string, p Property, at func(float64) float64) {
	row := scaleRow{Name: name, Meaning: meaning, Height: 52}
	row.Bands = []stretch{{Class: "unknown", Width: 1}}
	if p.Safe > 0 {
		s.Safe = true
		row.Bands = append(row.Bands, stretch{Class: "safe", Width: at(p.Safe)})
		row.Proofs = append(row.Proofs, mark{At: at(p.Safe), Text: "safe " + rounding.Down.Figure(p.Safe), Anchor: "end", Class: "good"})
	}
	row.Bands = append(row.Bands, stretch{Class: "theorem", Width: s.Bound})
	if p.Broken > 0 {
		s.Broken = true
		row.Bands = append(row.Bands, stretch{Class: "broken", At: at(p.Broken), Width: 1 - at(p.Broken)})
		row.Proofs = append(row.Proofs, mark{At: at(p.Broken), Text: "broken " + rounding.Up.Figure(p.Broken), Anchor: "start", Class: "bad"})
	}
	for k, scale := range []float64{p.Random, p.Stalest} {
		if scale > 0 {
			row.Simulations = append(row.Simulations, inward(at(scale), [...]string{"random", "stalest"}[k]+" delays fail: "+figure(rounding.Up.Round(scale, figureDigits))))
		}
	}
	// The mark nearer the middle takes the upper line, so that the other's leader misses its label.
	slices.SortStableFunc(row.Simulations, func(a, b mark) int { return cmp.Compare(math.Abs(a.At-0.5), math.Abs(b.At-0.5)) })
	for k := range row.Simulations {
		s.Simulated, row.Simulations[k].Y, row.Height = true, row.Height+8, row.Height+18
	}
	s.Rows = append(s.Rows, row)
}

func scaleTicks(low, high float64, at func(float64) float64) []tick {
	candidates := slices.Concat([]float64{1}, powersOfTen(low, high))
	if high < 4*low {
		candidates = append(candidates, axis.Ticks(low, high, 6)...)
	}
	for _, digit := range []int64{5, 2, 3} {
		for power := int(math.Floor(math.Log10(low))); power <= int(math.Log10(high)) && high < 1e5*low; power++ {
			candidates = append(candidates, axis.Decimal(digit, power))
		}
	}
	return roomyTicks(candidates, at)
}
