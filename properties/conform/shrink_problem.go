package conform

import (
	"iter"
	"math"
	"slices"

	"example.com/stalemate/reference"
)

// A draft is a case taken apart, so that its problem can be edited.
type draft struct {
	Case
	spec   reference.Spec
	delays [][]float64
	// matrix and vector are Q and r, or A and b. They are nil for a user-defined objective.
	matrix [][]float64
	vector []float64
}

// largestDraft bounds the variables and samples of a problem that is worth editing in dense form.
const largestDraft = 200

func newDraft(c Case) *draft {
	p := c.Run.Problem
	if p.Dim() > largestDraft {
		return nil
	}
	d := &draft{Case: c.clone(), spec: p.Spec(), delays: make([][]float64, p.Agents())}
	d.spec.Start, d.spec.Gaps = nil, slices.Clone(d.spec.Gaps)
	d.spec.Sets = slices.Clone(d.spec.Sets)
	for i, set := range d.spec.Sets {
		if box, is := set.(reference.Box); is {
			d.spec.Sets[i] = reference.Box{Lower: slices.Clone(box.Lower), Upper: slices.Clone(box.Upper)}
		}
		for j := range d.delays {
			d.delays[i] = append(d.delays[i], float64(p.Delay(i, j)))
		}
	}
	switch f := p.Objective().(type) {
	case *reference.Quadratic:
		d.matrix, d.vector = f.Q().Dense(), slices.Clone(f.R())
	case *reference.Regression:
		if len(f.B()) <= largestDraft {
			d.matrix, d.vector = f.A().Dense(), slices.Clone(f.B())
		}
	}
	return d
}

func (d *draft) quadratic() bool {
	_, is := d.spec.Objective.(*reference.Quadratic)
	return is
}

// offer edits a draft of c, and yields it if it is a problem. It reports whether to go on.
func offer(c Case, yield func(Case) bool, edit func(*draft)) bool {
	d := newDraft(c)
	if d == nil {
		return false
	}
	edit(d)
	var err error
	d.Run.Problem, err = d.problem()
	return err != nil || yield(d.Case)
}

func (d *draft) problem() (p *reference.Problem, err error) {
	if d.spec.Delays, err = reference.DenseMatrix(d.delays); err != nil {
		return nil, err
	}
	if d.matrix == nil {
		return reference.NewProblem(d.spec)
	}
	m, err := reference.DenseMatrix(d.matrix)
	if err != nil {
		return nil, err
	}
	if f, is := d.spec.Objective.(*reference.Regression); is {
		d.spec.Objective, err = reference.NewRegression(f.Loss(), m, d.vector, f.Ridge())
	} else {
		d.spec.Objective, err = reference.NewQuadratic(m, d.vector)
	}
	if err != nil {
		return nil, err
	}
	return reference.NewProblem(d.spec)
}

func fewerAgents(c Case) iter.Seq[Case] {
	return func(yield func(Case) bool) {
		if d := newDraft(c); d == nil || d.matrix == nil || len(d.delays) == 1 {
			return
		}
		for i := c.Run.Problem.Agents() - 1; i >= 0; i-- {
			if !offer(c, yield, func(d *draft) { d.dropAgent(i) }) {
				return
			}
		}
	}
}

func (d *draft) dropAgent(gone int) {
	p := d.Run.Problem
	from, to := p.Block(gone)
	agents := placesWhere(p.Agents(), func(i int) bool { return i != gone })
	variables := placesWhere(p.Dim(), func(k int) bool { return k < from || k >= to })
	pickColumns := func(rows [][]float64, places []int) [][]float64 {
		for k := range rows {
			rows[k] = pick(rows[k], places)
		}
		return rows
	}
	if d.matrix = pickColumns(d.matrix, variables); d.quadratic() {
		d.matrix, d.vector = pick(d.matrix, variables), pick(d.vector, variables)
	}
	d.delays = pickColumns(pick(d.delays, agents), agents)
	d.spec.Blocks, d.spec.Sets, d.spec.Gaps = pick(d.spec.Blocks, agents), pick(d.spec.Sets, agents), pick(d.spec.Gaps, agents)
	d.Run.Stepsizes, d.Run.Start = pick(d.Run.Stepsizes, agents), pick(d.Run.Start, variables)

	old := d.schedule()
	s := pickLinks(old, placesWhere(len(old.Links), func(k int) bool { return !slices.Contains(old.Links[k][:], gone) }))
	renumber := func(agents []int) {
		for k, i := range agents {
			if i > gone {
				agents[k]--
			}
		}
	}
	for k := range s.Links {
		renumber(s.Links[k][:])
	}
	for t := range s.Idle {
		s.Idle[t] = slices.DeleteFunc(s.Idle[t], func(i int) bool { return i == gone })
		renumber(s.Idle[t])
	}
	d.Run.Schedule = s
}

// plainerProblem drops samples and constraints, and lowers the bounds on delays
// and gaps. The constraints go all at once, since a case that has bounds on only
// some variables is an extended one.
func plainerProblem(c Case) iter.Seq[Case] {
	return func(yield func(Case) bool) {
		p, shape := c.Run.Problem, newDraft(c)
		if shape == nil || p.Constrained() && !offer(c, yield, func(d *draft) { d.spec.Sets = nil }) {
			return
		}
		for s := range shape.matrix {
			if !shape.quadratic() && len(shape.matrix) > 1 && !offer(c, yield, func(d *draft) {
				d.matrix, d.vector = slices.Delete(d.matrix, s, s+1), slices.Delete(d.vector, s, s+1)
			}) {
				return
			}
		}
		for i := range p.Agents() {
			for gap := range towards(0, p.Gap(i)) {
				if !offer(c, yield, func(d *draft) { d.spec.Gaps[i] = gap }) {
					return
				}
			}
			for j := range p.Agents() {
				for delay := range towards(0, p.Delay(i, j)) {
					if !offer(c, yield, func(d *draft) { d.delays[i][j] = float64(delay) }) {
						return
					}
				}
			}
		}
	}
}

// numbers lists a draft's real numbers. Those in one group must stay equal.
func (d *draft) numbers() (groups [][]*float64) {
	each := func(values []float64) {
		for k := range values {
			groups = append(groups, []*float64{&values[k]})
		}
	}
	each(d.Run.Stepsizes)
	for i, row := range d.matrix {
		if !d.quadratic() {
			each(row)
			continue
		}
		for j := range i + 1 {
			groups = append(groups, []*float64{&row[j], &d.matrix[j][i]})
		}
	}
	each(d.vector)
	for _, set := range d.spec.Sets {
		if box, is := set.(reference.Box); is {
			each(box.Lower)
			each(box.Upper)
		}
	}
	each(d.Run.Start)
	return groups
}

// rounderNumbers replaces each number by one that is easier to compute with by hand.
func rounderNumbers(c Case) iter.Seq[Case] {
	return func(yield func(Case) bool) {
		shape := newDraft(c)
		if shape == nil {
			return
		}
		for place, group := range shape.numbers() {
			for _, value := range rounder(*group[0]) {
				if !offer(c, yield, func(d *draft) {
					for _, number := range d.numbers()[place] {
						*number = value
					}
				}) {
					return
				}
			}
		}
	}
}

// rounder lists the numbers that are plainer than value, the plainest first.
// Zero comes after the units, as it hides which terms take part.
func rounder(value float64) []float64 {
	if value == 0 || math.IsInf(value, 0) {
		return nil
	}
	ladder := []float64{1, -1, 0, 2, -2, 0.5, -0.5, 0.25, math.Round(value), math.Round(value*10) / 10}
	if k := slices.Index(ladder, value); k >= 0 {
		return ladder[:k]
	}
	return ladder
}
