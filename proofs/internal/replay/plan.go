// Package replay runs Algorithm 1 on a quadratic under a recorded schedule:
// exactly, at a fixed precision with an error bound, or quickly in float64.
package replay

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

// maxCells bounds the numbers in a replay's history.
const maxCells = 1 << 25

// A Plan is a recurrence and a schedule, laid out flat. Each variable has a row of
// terms: its entries of Q, and then the weights on its own past. A history is a ring in
// which x_j(t) is at t·n + j, so term e reads the cell t·n + column[e] − back[t mod Period][slot[e]].
type Plan struct {
	// Affine holds the nearest float64s to the coupling and the shift, and Form the true ones.
	*recurrence.Affine
	Form *quadratic.Form
	// Period is the number of rows, and Depth the greatest age that is read.
	Period, Depth int
	Shape

	sets         []set // by agent
	n            int
	starts       []int // where each row of terms begins
	column, slot []int32
	value        []float64
	// back holds age·n by slot. Slot 0 is a fresh read. Then comes one for each listed
	// link, and then one for each agent and each of its earlier updates.
	back [][]int32
	idle [][]int
	// working holds, for each variable, the share of the rows in which it updates.
	working  []float64
	stepCost float64
	rows     []row // built when first needed
}

// NewPlan lays out an admissible schedule for runs of at most horizon steps.
func NewPlan(meter *work.Meter, rule *recurrence.Recurrence, form *quadratic.Form, schedule *reference.Recorded, horizon int) (*Plan, error) {
	p := rule.Problem
	plan := &Plan{
		Affine: rule.Affine(form.Q, exact.Nearest(form.R)), Form: form, Period: len(schedule.Ages),
		n: p.Dim(), idle: schedule.Idle, Shape: Shape{LeastRadius: math.Inf(1)},
	}
	rowCost := 4*len(schedule.Links) + plan.n*(1+len(rule.Past)*plan.ownTerms())
	if err := meter.Spend(float64(plan.Period)*float64(rowCost) + 20*float64(plan.Q.Nonzeros()+6*plan.n)); err != nil {
		return nil, err
	}
	plan.priceSteps()
	for i := range p.Agents() {
		set, err := plan.setOf(i)
		if err != nil {
			return nil, err
		}
		plan.sets = append(plan.sets, set)
	}
	plan.layTerms(schedule.Links)
	return plan, plan.layAges(schedule, horizon)
}

func (p *Plan) layTerms(listed [][2]int) {
	slots := make([]int32, 1+len(p.Problem.Links())) // from NoLink on; a link that is not listed is read fresh
	for k, pair := range listed {
		if link, coupled := p.Problem.LinkIndex(pair[0], pair[1]); coupled {
			slots[link-recurrence.NoLink] = int32(k + 1)
		}
	}
	add := func(column int, slot int32, value float64) {
		p.column, p.slot, p.value = append(p.column, int32(column)), append(p.slot, slot), append(p.value, value)
	}
	p.starts = append(p.starts, 0)
	for k, agent := range p.Problem.Owners(p.n) {
		columns, values, links := p.Row(k)
		for e, j := range columns {
			add(j, slots[links[e]-recurrence.NoLink], values[e])
		}
		for m, weight := range p.Terms(k) {
			slot := 0
			if m > 0 {
				slot = len(listed) + agent*len(p.Past) + m
			}
			add(k, int32(slot), weight)
		}
		p.starts = append(p.starts, len(p.value))
	}
}

// layAges gives each slot its age in each row. The value that a variable had before an earlier
// update is one more stale read, whose age is the time since that update.
func (p *Plan) layAges(schedule *reference.Recorded, horizon int) error {
	remembered, resting := len(p.Past), make([]bool, p.n)
	updates := make([]int, p.Problem.Agents()*remembered) // the times of each agent's latest
	// The rows repeat backwards too, where every read gives the start. So an agent's first
	// update finds earlier ones, whose steps are 0.
	for t := -remembered * p.Period; t < p.Period; t++ {
		row := (t + remembered*p.Period) % p.Period
		p.MarkResting(resting, row)
		ages := make([]int, 1+len(schedule.Links), 1+len(schedule.Links)+len(updates))
		for k, age := range schedule.Ages[row] {
			if reader, _ := p.Problem.Block(schedule.Links[k][0]); !resting[reader] {
				ages[k+1] = age
			}
		}
		for i := 0; remembered > 0 && i < p.Problem.Agents(); i++ {
			times, since := updates[i*remembered:][:remembered], make([]int, remembered)
			if first, _ := p.Problem.Block(i); !resting[first] {
				for m, time := range times {
					since[m] = t - time
				}
				copy(times[1:], times)
				times[0] = t
			}
			ages = append(ages, since...)
		}
		if t < 0 {
			continue
		}
		back := make([]int32, len(ages))
		for slot, age := range ages {
			age = min(age, horizon) // all reads from before time 0 give the start
			if age+2 > maxCells/p.n {
				return fmt.Errorf("%w: an age of %d on %d variables needs too much memory", work.ErrTooCostly, age, p.n)
			}
			p.Depth, back[slot] = max(p.Depth, age), int32(age*p.n)
		}
		p.back = append(p.back, back)
	}
	return nil
}

// ownTerms counts the terms at the end of each row that weigh the variable's own past.
func (p *Plan) ownTerms() int { return 2 * len(p.Past) }

// Rests reports whether any agent ever rests.
func (p *Plan) Rests() bool {
	return slices.ContainsFunc(p.idle, func(agents []int) bool { return len(agents) > 0 })
}

// MarkResting sets, for each variable, whether its agent rests at step t.
func (p *Plan) MarkResting(resting []bool, t int) {
	if len(p.idle) == 0 {
		return
	}
	clear(resting)
	for _, i := range p.idle[t%p.Period] {
		for from, to := p.Problem.Block(i); from < to && !resting[from]; from++ {
			resting[from] = true
		}
	}
}

// Homogeneous returns the plan for ½x'Qx alone, without r, sets or l1.
func (p *Plan) Homogeneous() *Plan {
	plan, form := *p, *p.Form
	form.R, form.Constant = make([]exact.Number, p.n), exact.Number{}
	plan.Affine = p.Recurrence.Affine(p.Q, nil)
	plan.Form, plan.sets, plan.rows = &form, make([]set, len(p.sets)), nil
	return &plan
}

// Penalty returns the l1 term at x.
func (p *Plan) Penalty(x []exact.Number) exact.Number {
	var sum exact.Sum
	for k, weight := range p.Problem.L1() {
		sum.AddProduct(exact.Float(weight), x[k].Abs())
	}
	return sum.Take()
}

// Age returns the age with which step t reads the e-th entry of row i of Q.
func (p *Plan) Age(t, i, e int) int { return int(p.back[t%p.Period][p.slot[p.starts[i]+e]]) / p.n }

// StepCost is the mean work of one step in float64.
func (p *Plan) StepCost() float64 { return p.stepCost }

// priceSteps charges each variable for its terms only in the rows where it updates.
func (p *Plan) priceSteps() {
	const stepWork, variableWork = 20, 6
	updates, resting := make([]int, p.n), make([]bool, p.n)
	for t := range p.Period {
		p.MarkResting(resting, t)
		for k, rests := range resting {
			if !rests {
				updates[k]++
			}
		}
	}
	p.stepCost = stepWork
	for k, count := range updates {
		columns, _ := p.Q.Row(k)
		share := float64(count) / float64(p.Period)
		p.working = append(p.working, share)
		p.stepCost += variableWork + float64(share*float64(len(columns)+p.ownTerms()))
	}
}

// newRing returns a history, a power of two long, that holds start at times −Depth to 0.
func newRing[T float64 | exact.Number](p *Plan, start []T) []T {
	ring := make([]T, 1<<bits.Len(uint((p.Depth+2)*p.n-1)))
	for age := range p.Depth + 1 {
		for j, x := range start {
			ring[(j-age*p.n)&(len(ring)-1)] = x
		}
	}
	return ring
}

// place returns where a ring of that length, at the time now/n, holds a cell of the state.
func (p *Plan) place(now, cell, length int) int {
	return (now - cell/p.n*p.n + cell%p.n) & (length - 1)
}

// read returns Σ weight·x(t − age) over the terms of row i, where now is t·n.
func (p *Plan) read(weights, ring []float64, back []int32, now, i int) float64 {
	return p.readTerms(weights, ring, back, now, p.starts[i], p.starts[i+1])
}

func (p *Plan) readTerms(weights, ring []float64, back []int32, now, from, to int) float64 {
	weights = weights[from:to]
	columns, slots, mask := p.column[from:to], p.slot[from:to], len(ring)-1
	sum := 0.0
	for e, weight := range weights {
		// The conversion stops fusing, so that every processor picks the same horizon.
		sum += float64(weight * ring[(now+int(columns[e]-back[slots[e]]))&mask])
	}
	return sum
}
