// Package replay runs Algorithm 1 on a quadratic under a recorded schedule:
// exactly, at a fixed precision with an error bound, or quickly in float64.
package replay

import (
	"fmt"
	"math"
	"math/bits"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// maxCells bounds the numbers in a replay's history.
const maxCells = 1 << 25

// A Plan is a problem, stepsizes and schedule, laid out flat. A history is a
// ring in which x_j(t) is at t·n + j, so entry e of Q reads the cell
// t·n + column[e] − back[t mod Period][slot[e]].
type Plan struct {
	Problem *reference.Problem
	Form    *quadratic.Form
	// Stepsizes holds γ for each variable.
	Stepsizes []float64
	// Period is the number of rows, and Depth the greatest age that is read.
	Period, Depth int
	Shape

	sets         []set // by agent
	n            int
	starts       []int // where each row of Q begins
	column, slot []int32
	value        []float64
	back         [][]int32 // age·n by slot; slot 0 is a fresh read
	idle         [][]int
	rows         []row // built when first needed
}

// NewPlan lays out an admissible schedule for runs of at most horizon steps.
func NewPlan(meter *work.Meter, p *reference.Problem, form *quadratic.Form, stepsizes []float64,
	schedule *reference.Recorded, horizon int,
) (*Plan, error) {
	plan := &Plan{Problem: p, Form: form, Period: len(schedule.Ages), n: p.Dim(), idle: schedule.Idle, Shape: Shape{LeastRadius: math.Inf(1)}}
	if err := meter.Spend(float64(plan.Period)*float64(4*len(schedule.Links)+plan.n) + 20*plan.StepCost()); err != nil {
		return nil, err
	}
	owner := make([]int, 0, plan.n)
	plan.Stepsizes = p.VariableStepsizes(stepsizes)
	for i := range p.Agents() {
		set, err := plan.setOf(i)
		if err != nil {
			return nil, err
		}
		plan.sets = append(plan.sets, set)
		for from, to := p.Block(i); from < to; from++ {
			owner = append(owner, i)
		}
	}
	plan.layEntries(owner, schedule.Links)
	resting := make([]bool, plan.n)
	for t, ages := range schedule.Ages {
		plan.MarkResting(resting, t)
		back := make([]int32, len(ages)+1)
		for k, age := range ages {
			if reader, _ := p.Block(schedule.Links[k][0]); resting[reader] {
				continue
			}
			age = min(age, horizon) // all reads from before time 0 give the start
			if age+2 > maxCells/plan.n {
				return nil, fmt.Errorf("%w: an age of %d on %d variables needs too much memory", work.ErrTooCostly, age, plan.n)
			}
			plan.Depth, back[k+1] = max(plan.Depth, age), int32(age*plan.n)
		}
		plan.back = append(plan.back, back)
	}
	return plan, nil
}

func (p *Plan) layEntries(owner []int, links [][2]int) {
	listed := make([][]int32, p.Problem.Agents())
	for k, link := range links {
		listed[link[0]] = append(listed[link[0]], int32(k))
	}
	slotOf := make([]int32, len(listed))
	p.starts = append(p.starts, 0)
	for i, reads := range listed {
		for _, k := range reads {
			slotOf[links[k][1]] = k + 1
		}
		for from, to := p.Problem.Block(i); from < to; from++ {
			columns, values := p.Form.Q.Row(from)
			for _, j := range columns {
				p.column, p.slot = append(p.column, int32(j)), append(p.slot, slotOf[owner[j]])
			}
			p.value = append(p.value, values...)
			p.starts = append(p.starts, len(p.value))
		}
		for _, k := range reads {
			slotOf[links[k][1]] = 0
		}
	}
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

// StepCost is the work of one step in float64.
func (p *Plan) StepCost() float64 { return float64(p.Form.Q.Nonzeros() + 6*p.n + 20) }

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

// read returns Σ_j weight_ij · x_j(t − age) for row i, where now is t·n.
func (p *Plan) read(weights, ring []float64, back []int32, now, i int) float64 {
	from, to := p.starts[i], p.starts[i+1]
	weights = weights[from:to]
	columns, slots, mask := p.column[from:to], p.slot[from:to], len(ring)-1
	sum := 0.0
	for e, weight := range weights {
		// The conversion stops fusing, so that every processor picks the same horizon.
		sum += float64(weight * ring[(now+int(columns[e]-back[slots[e]]))&mask])
	}
	return sum
}
