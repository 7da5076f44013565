package report

import (
	"math"
	"slices"

	"example.com/stalemate/cmd/adversary/internal/axis"
)

// A yAxis places values from the top of a chart, 0, to its bottom, 1.
type yAxis struct {
	kind      string // in words, if it is not linear
	warp      func(float64) float64
	low, high float64 // warped
	ticks     []tick
}

func (a *yAxis) at(value float64) float64 {
	share := (a.high/2 - a.warp(value)/2) / (a.high/2 - a.low/2)
	if !(share < 1) { // also the logarithm of zero
		return 1
	}
	return max(share, 0)
}

// newYAxis spans low to high, with the candidate ticks that have room.
func newYAxis(kind string, warp func(float64) float64, low, high float64, candidates []float64) *yAxis {
	a := &yAxis{kind: kind, warp: warp, low: warp(low), high: warp(high)}
	margin := a.high/25 - a.low/25
	if !(margin > 1e-300) {
		margin, candidates = max(math.Abs(a.high)/25, 1), []float64{high}
	}
	a.low, a.high = max(a.low-margin, -math.MaxFloat64), min(a.high+margin, math.MaxFloat64)
	a.ticks = roomyTicks(candidates, a.at)
	if len(a.ticks) == 1 && low == high {
		a.ticks[0].Label = figure(high)
	}
	return a
}

// roomyTicks labels the candidates that are on an axis and clear of earlier ones.
func roomyTicks(candidates []float64, place func(float64) float64) []tick {
	var ticks []tick
	for _, value := range candidates {
		at := place(value)
		crowded := slices.ContainsFunc(ticks, func(t tick) bool { return math.Abs(t.At-at) < 0.075 })
		if at > 0.02 && at < 0.98 && !crowded {
			ticks = append(ticks, tick{at, axis.Label(value)})
		}
	}
	return ticks
}

// linearAxis always includes zero.
func linearAxis(values []float64) *yAxis {
	values = append(values, 0)
	low, high := slices.Min(values), slices.Max(values)
	return newYAxis("", func(v float64) float64 { return v }, low, high, axis.Ticks(low, high, 4))
}

// positiveAxis is logarithmic for values that span over a decade. It leaves out
// those more than 20 decades below the first, which are rounding noise.
func positiveAxis(values []float64) *yAxis {
	positive := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return v <= 0 })
	if len(positive) == 0 || slices.Max(positive) < 20*slices.Min(positive) {
		return linearAxis(values)
	}
	low, high := max(slices.Min(positive), 1e-20*positive[0]), slices.Max(positive)
	return newYAxis("logarithmic axis", math.Log10, low, high, powersOfTen(low, high))
}

// signedAxis is linear unless that would flatten some of the sizes that matter.
// It is then logarithmic on both sides, and linear near zero.
func signedAxis(values, sizes []float64) *yAxis {
	values = append(values, 0)
	low, high := slices.Min(values), slices.Max(values)
	largest := max(-low, high)
	smallest := largest
	for _, size := range sizes {
		if size = math.Abs(size); size > 1e-300 {
			smallest = min(smallest, size)
		}
	}
	if largest/30 <= smallest {
		return linearAxis(values)
	}
	unit := smallest / 10
	warp := func(v float64) float64 { return math.Copysign(math.Log10(unit+math.Abs(v))-math.Log10(unit), v) }
	candidates := []float64{0}
	for _, power := range powersOfTen(unit, largest) {
		candidates = append(candidates, power, -power)
	}
	return newYAxis("logarithmic away from 0", warp, low, high, candidates)
}

// powersOfTen returns up to about six, evenly spaced.
func powersOfTen(low, high float64) []float64 {
	first, last := math.Ceil(math.Log10(low)), math.Floor(math.Log10(high))
	var powers []float64
	for _, exponent := range axis.Ticks(first, max(last, first+5), 5) {
		if exponent <= last {
			powers = append(powers, axis.Decimal(1, int(exponent)))
		}
	}
	return powers
}
