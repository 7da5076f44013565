package audit

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/properties/internal/enclose"
)

const (
	// A momentum is fitted to this many early updates of each agent, and to ever sparser ones after them.
	fittedUpdates = 8
	// An update bears out a momentum only if, without it, it is off by this many times its tolerance.
	clearlyWrong = 100
	// A history with few digits, or in single precision, gets this Options.Tolerance for the fit.
	// It covers six decimals in each of the values that an update uses.
	roughTolerance = 1e-5
	// Bisection halves the range of β this often, which is to below the rounding of any update.
	halvings = 60
	// A β with more decimals than this was computed and not typed, so it is given in full.
	mostDecimals = 9
)

// A momentumFit redoes updates with another momentum than the problem's.
type momentumFit struct {
	judge
	declared *enclose.Updater
	momentum []float64 // by agent, which the judge's updater follows
}

// momentumSlip looks for a momentum from which every update follows, and sets
// [Report.LikelyMomentum] to it. It returns nil if there is none.
func (j *judge) momentumSlip() *Slip {
	if j.problem.Spec().Momentum != nil && j.mends(j.rightWithLookAhead) {
		return nil // on a quadratic that can be the same as a smaller β, but it is the likelier mistake
	}
	f := &momentumFit{judge: *j, declared: j.updater, momentum: make([]float64, j.problem.Agents())}
	f.updater = j.updater.WithMomentum(f.momentum)
	found := f.find()
	rough := !found && j.options.Tolerance < roughTolerance && j.looksRounded()
	if rough {
		f.options.Tolerance = roughTolerance
		found = f.find()
	}
	if !found {
		return nil
	}
	j.report.LikelyMomentum = f.momentum
	if slices.Min(f.momentum) == slices.Max(f.momentum) {
		j.report.LikelyMomentum = f.momentum[:1]
	}
	result := "right"
	if rough {
		result = "nearly right"
	}
	return &Slip{Kind: OtherMomentum, Explanation: fmt.Sprintf("The solver seems to have %s, but the problem declares %s. If the updates are redone so, all are %s.",
		momentumInWords(f.momentum), momentumInWords(j.problem.Spec().Momentum), result)}
}

func momentumInWords(momentum []float64) string {
	if momentum == nil || slices.Max(momentum) == 0 {
		return "no momentum"
	}
	if least, greatest := slices.Min(momentum), slices.Max(momentum); least < greatest {
		return fmt.Sprintf("a momentum for each agent, from %v to %v", least, greatest)
	}
	return fmt.Sprintf("a momentum of %v", momentum[0])
}

// rightWithLookAhead takes u's gradient after adding the momentum to its own block, as Nesterov's method does.
func (j *judge) rightWithLookAhead(u int32) (right, tried bool) {
	n := &j.nodes[u]
	if n.version == 1 {
		return false, false
	}
	j.showReads(u)
	from, to := j.problem.Block(int(n.agent))
	floats.AddScaled(j.view[from:to], j.problem.Momentum(int(n.agent)), j.lastStep(u))
	return j.rightFrom(u, n.previous), true
}

// looksRounded reports whether the values have few digits, or are all in single precision.
func (j *judge) looksRounded() bool {
	needsDouble := func(value float64) bool { return float64(float32(value)) != value }
	return j.printedDigits() != "" || !slices.ContainsFunc(j.values[j.problem.Dim():], needsDouble)
}

// find fits one β for all agents, or else one for each. It reports whether the whole history bears that out.
func (f *momentumFit) find() bool {
	chosen := make([][]int32, f.problem.Agents())
	for i := range chosen {
		chosen[i] = f.chooseUpdates(int32(i))
	}
	if f.fit(slices.Concat(chosen...), f.momentum) {
		return f.confirm(1)
	}
	for i, updates := range chosen {
		f.momentum[i] = f.problem.Momentum(i)
		if !f.allRight(updates) && !f.fit(updates, f.momentum[i:i+1]) {
			return false
		}
	}
	return f.confirm(len(slices.Compact(slices.Sorted(slices.Values(f.momentum)))))
}

// chooseUpdates returns an agent's first update, and some that can show its momentum: the
// earliest, and then one in each doubling of the run, as the steps gather speed.
//
// Late in a run each step is often a fixed multiple of the last, and then some momentum
// explains any wrong stepsize. The early updates tell the two apart, and the first has no momentum at all.
func (f *momentumFit) chooseUpdates(agent int32) []int32 {
	var updates []int32
	var latest int32 // the version of the last one chosen
	for u := f.nodes[agent].next; u != none; u = f.nodes[u].next {
		version := f.nodes[u].version
		due := len(updates) <= fittedUpdates || version >= 2*latest
		if version == 1 || due && f.canShowMomentum(u) {
			updates, latest = append(updates, u), version
		}
	}
	return updates
}

// canShowMomentum reports whether u's value would be another with another β.
func (f *momentumFit) canShowMomentum(u int32) bool {
	return f.nodes[u].version > 1 && !f.pinned(u) && floats.Norm(f.lastStep(u), 2) > 0
}

// lastStep returns the step of the update before u, which is not its agent's first.
func (g *graph) lastStep(u int32) []float64 {
	own := g.nodes[u].previous
	return floats.SubTo(make([]float64, len(g.valueOf(own))), g.valueOf(own), g.earlier(own))
}

// fit gives some agents the one β, of the fewest decimals, with which their updates
// are all right. It reports whether there is one. The shares are a part of f.momentum.
func (f *momentumFit) fit(updates []int32, shares []float64) bool {
	u := f.mostTelling(updates)
	if u == none {
		return false
	}
	estimate := f.solve(u)
	var candidates []float64
	for decimals := range mostDecimals + 1 {
		short, _ := strconv.ParseFloat(strconv.FormatFloat(estimate, 'f', decimals, 64), 64) // strconv reads what it wrote
		candidates = append(candidates, short)
	}
	for _, candidate := range append(candidates, estimate) {
		for i := range shares {
			shares[i] = candidate
		}
		if candidate < 1 && f.allRight(updates) {
			return true
		}
	}
	return false
}

// mostTelling returns the update whose last step is the greatest multiple of its tolerance, or none.
func (f *momentumFit) mostTelling(updates []int32) int32 {
	best, greatest := int32(none), 0.0
	for _, u := range updates {
		if !f.canShowMomentum(u) {
			continue
		}
		update := f.recorded(u)
		multiple := f.visibleStep(u) / floats.Norm(update.Tolerance, 2)
		if !update.Overflows && multiple > greatest {
			best, greatest = u, multiple
		}
	}
	return best
}

// visibleStep is the length of u's last step, in those variables that u does not leave pinned.
func (f *momentumFit) visibleStep(u int32) float64 {
	from, _ := f.problem.Block(int(f.nodes[u].agent))
	length := 0.0
	for k, step := range f.lastStep(u) {
		if !f.pins(from+k, f.valueOf(u)[k]) {
			length = math.Hypot(length, step)
		}
	}
	return length
}

// solve returns the β from 0 to 1 that takes u as far along its last step as it went. A
// projection and a soft threshold are monotone, so a greater β never takes it less far.
func (f *momentumFit) solve(u int32) float64 {
	agent, lastStep := f.nodes[u].agent, f.lastStep(u)
	floats.Scale(1/floats.Norm(lastStep, 2), lastStep)
	miss := make([]float64, len(lastStep))
	low, high := 0.0, 1.0
	for range halvings {
		f.momentum[agent] = (low + high) / 2
		floats.SubTo(miss, f.recorded(u).Value, f.valueOf(u))
		if floats.Dot(miss, lastStep) < 0 {
			low = f.momentum[agent]
		} else {
			high = f.momentum[agent]
		}
	}
	return low
}

func (f *momentumFit) allRight(updates []int32) bool {
	return !slices.ContainsFunc(updates, func(u int32) bool { return f.misfit(u) > 1 })
}

// misfit returns how far u's value is off, as a multiple of its tolerance. It is 0 for an update that overflows.
func (j *judge) misfit(u int32) float64 {
	update, worst := j.recorded(u), 0.0
	if update.Overflows {
		return 0
	}
	if !allFinite(j.valueOf(u)) {
		return math.Inf(1)
	}
	for k, seen := range j.valueOf(u) {
		worst = max(worst, math.Abs(seen-update.Value[k])/update.Tolerance[k])
	}
	return worst
}

// confirm reports whether every update is right. Any one of them fits some β, so the
// more values of β were fitted, the more updates must be clearly wrong without them.
func (f *momentumFit) confirm(fitted int) bool {
	asDeclared := f.judge
	asDeclared.updater = f.declared
	mended := 0
	for u := f.first(); u < f.size(); u++ {
		if f.misfit(u) > 1 {
			return false
		}
		if asDeclared.misfit(u) > clearlyWrong {
			mended++
		}
	}
	return mended >= fitted-1+leastMended
}
