package draft

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

// Simplify edits a draft for as long as it finds a simpler one that keep
// accepts, with at most the given number of tries. It returns the last accepted.
func Simplify(d *Draft, tries int, keep func(*Draft) bool) *Draft {
	s := &simplifier{Draft: d, tries: tries, keep: keep}
	// Each later pass is dearer, and so waits until the earlier ones are stuck.
	passes := []func(){s.shorten, s.dropAgents, s.dropVariables, s.dropAdditions, s.dropRows, s.calmNetwork, s.roundNumbers, s.freshenReads}
	if d.Fixed != nil {
		passes = []func(){s.shorten, s.dropRows, s.roundStarts, s.freshenReads}
	}
	for k := 0; k < len(passes) && s.tries > 0; k++ {
		before := s.Draft
		if passes[k](); s.Draft != before && k > 0 {
			k = -1
		}
	}
	return s.Draft
}

type simplifier struct {
	*Draft
	tries int
	keep  func(*Draft) bool
}

func (s *simplifier) try(edit func(*Draft)) bool {
	if s.tries--; s.tries < 0 {
		return false
	}
	d := s.Clone()
	if edit(d); !s.keep(d) {
		return false
	}
	s.Draft = d
	return true
}

// tryWithShares tries an edit that changes the bounds on the stepsizes: first
// with the same stepsizes, then with the same shares of their bounds. The edit
// keeps the given agents.
func (s *simplifier) tryWithShares(kept []int, edit func(*Draft)) bool {
	return s.try(edit) || s.try(func(d *Draft) {
		before := d.bounds()
		edit(d)
		if after := d.bounds(); before != nil && after != nil {
			for k, i := range kept {
				floats.Scale(after[k]/before[i], d.Agents[k].Stepsizes)
			}
		}
	})
}

// bounds returns nil for a malformed draft.
func (d *Draft) bounds() []float64 {
	p, err := d.Problem()
	if err != nil {
		return nil
	}
	return p.ThreadRule(1)
}

func (s *simplifier) shorten() {
	for cut := s.Steps - 1; cut > 0; cut = min(cut, s.Steps-1) {
		if !s.try(func(d *Draft) { d.Steps -= cut }) {
			cut /= 2
		}
	}
	if len(s.Rows) > s.Steps && s.Steps > 0 {
		s.try(func(d *Draft) { d.Rows = d.Rows[:d.Steps] })
	}
}

func (s *simplifier) dropAgents() {
	for i := len(s.Agents) - 1; i >= 0 && len(s.Agents) > 1; i-- {
		kept := slices.Delete(Count(len(s.Agents)), i, i+1)
		s.tryWithShares(kept, func(d *Draft) { *d = *d.Select(kept) })
	}
}

func (s *simplifier) dropVariables() {
	for i := range s.Agents {
		for k := len(s.Agents[i].Start) - 1; k >= 0 && len(s.Agents[i].Start) > 1; k-- {
			s.tryWithShares(Count(len(s.Agents)), func(d *Draft) { d.DropVariable(i, k) })
		}
		if _, free := s.Agents[i].Set.(reference.Space); !free {
			s.try(func(d *Draft) { d.Agents[i].Set = reference.Space{} })
		}
	}
	for k := len(s.Vector) - 1; s.Loss != "" && k >= 0 && len(s.Vector) > 1; k-- {
		s.try(func(d *Draft) { d.Matrix, d.Vector = slices.Delete(d.Matrix, k, k+1), slices.Delete(d.Vector, k, k+1) })
	}
}

func (s *simplifier) dropAdditions() {
	if s.Jitters != nil {
		s.try(func(d *Draft) { d.Jitters = nil })
	}
	s.dropMomentum()
	if s.Mean {
		s.tryWithShares(Count(len(s.Agents)), func(d *Draft) { d.Mean = false })
	}
	if s.Threads > 0 {
		s.try(func(d *Draft) {
			for i := 0; i < len(d.Agents) && d.AnyGap; i++ {
				d.Agents[i].Gap = len(d.Rows)
			}
			d.Threads, d.AnyGap = 0, false
		})
	}
	for i, agent := range s.Agents {
		if agent.L1 != nil {
			s.try(func(d *Draft) { d.Agents[i].L1 = nil })
		}
		if len(agent.Stepsizes) > 1 {
			s.try(func(d *Draft) { d.Agents[i].Stepsizes = d.Agents[i].Stepsizes[:1] })
		}
	}
}

// dropMomentum takes it from all agents at once, and failing that from each.
func (s *simplifier) dropMomentum() {
	everyone := Count(len(s.Agents))
	if !slices.ContainsFunc(s.Agents, func(a Agent) bool { return a.Momentum > 0 }) {
		return
	}
	s.tryWithShares(everyone, func(d *Draft) {
		for i := range d.Agents {
			d.Agents[i].Momentum = 0
		}
	})
	for i := range s.Agents {
		if s.Agents[i].Momentum > 0 {
			s.tryWithShares(everyone, func(d *Draft) { d.Agents[i].Momentum = 0 })
		}
	}
}

// dropRows removes stretches of the schedule, with their steps if it can.
func (s *simplifier) dropRows() {
	for length := len(s.Rows) / 2; length > 0; length /= 2 {
		for from := len(s.Rows) - length; from >= 0 && length < len(s.Rows); from -= length {
			drop := func(d *Draft) { d.Rows = slices.Delete(d.Rows, from, from+length) }
			if s.Steps <= length || !s.try(func(d *Draft) { drop(d); d.Steps -= length }) {
				s.try(drop)
			}
		}
	}
}

func (s *simplifier) calmNetwork() {
	for i := range s.Agents {
		if s.Agents[i].Gap > 0 && !s.try(func(d *Draft) { d.neverRest(i) }) {
			s.try(func(d *Draft) { d.Agents[i].Gap-- })
		}
		for j := range s.Agents {
			if delay := s.Delays[i][j]; delay > 0 && !s.try(func(d *Draft) { d.limitDelay(i, j, 0) }) && delay > 1 {
				s.try(func(d *Draft) { d.limitDelay(i, j, delay-1) })
			}
		}
	}
}

func (d *Draft) neverRest(i int) {
	d.Agents[i].Gap = 0
	for _, row := range d.Rows {
		row.Idle[i] = false
	}
}

func (d *Draft) limitDelay(i, j, delay int) {
	d.Delays[i][j] = delay
	for _, row := range d.Rows {
		row.Ages[i][j] = min(row.Ages[i][j], delay)
	}
}

func (s *simplifier) freshenReads() {
	for t := range s.Rows {
		for i := range s.Agents {
			if s.Rows[t].Idle[i] {
				s.try(func(d *Draft) { d.Rows[t].Idle[i] = false })
			}
			for j := range s.Agents {
				if least := s.leastAge(i, j); s.Rows[t].Ages[i][j] > least {
					s.try(func(d *Draft) { d.Rows[t].Ages[i][j] = least })
				}
			}
		}
	}
}

func (s *simplifier) roundNumbers() {
	s.centre()
	s.round(s.Ridge, func(d *Draft, v float64) { d.Ridge = v })
	for row := range s.Matrix {
		s.round(s.Vector[row], func(d *Draft, v float64) { d.Vector[row] = v })
		for column := range s.Matrix[row] {
			if s.Loss != "" || column >= row {
				s.roundEntry(row, column)
			}
		}
	}
	for i := range s.Agents {
		for k := range s.Agents[i].Stepsizes {
			s.round(s.Agents[i].Stepsizes[k], func(d *Draft, v float64) { d.Agents[i].Stepsizes[k] = v })
		}
		s.round(s.Agents[i].Momentum, func(d *Draft, v float64) { d.Agents[i].Momentum = v })
		for k := range s.Agents[i].L1 {
			s.round(s.Agents[i].L1[k], func(d *Draft, v float64) { d.Agents[i].L1[k] = v })
		}
	}
	s.roundStarts()
}

func (s *simplifier) roundStarts() {
	for i := range s.Agents {
		for k := range s.Agents[i].Start {
			s.round(s.Agents[i].Start[k], func(d *Draft, v float64) { d.Agents[i].Start[k] = v })
		}
	}
}

// centre drops the linear term and moves the start off 0 in one edit, since either alone may leave nothing to fail.
func (s *simplifier) centre() {
	if s.Loss != "" || floats.Norm(s.Vector, 1) == 0 {
		return
	}
	s.try(func(d *Draft) {
		clear(d.Vector)
		for _, agent := range d.Agents {
			for k := range agent.Start {
				agent.Start[k] = 1
			}
		}
	})
}

// round tries the values that are plainer than the given one.
func (s *simplifier) round(value float64, set func(*Draft, float64)) {
	for _, candidate := range plainer(value) {
		if s.try(func(d *Draft) { set(d, candidate) }) {
			return
		}
	}
}

// roundEntry is round for an entry of the matrix, which moves the bounds on the stepsizes.
func (s *simplifier) roundEntry(row, column int) {
	for _, candidate := range plainer(s.Matrix[row][column]) {
		if s.tryWithShares(Count(len(s.Agents)), func(d *Draft) { d.SetEntry(row, column, candidate) }) {
			return
		}
	}
}

// plainer lists the values that are plainer than the given one, plainest first.
func plainer(value float64) []float64 {
	candidates := []float64{0, 1, math.Copysign(1, value)}
	for digits := range 3 {
		rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', digits, 64), 64) // on overflow, Run refuses the infinity
		candidates = append(candidates, rounded)
	}
	if same := slices.Index(candidates, value); same >= 0 {
		candidates = candidates[:same]
	}
	return slices.Compact(candidates)
}
