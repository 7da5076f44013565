package shadow

import (
	"errors"
	"math"

	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/inverse"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

// The reasons why no true run was found beside a lap.
var (
	ErrNoRun = errors.New("no true run was proved to lie beside the float64 one")
	ErrKink  = errors.New("one of its steps lands on the very edge of a set or a threshold, where enclosures cannot follow it")
)

// An Enclosure is a lap with a true run within Radius·scale of every node. No scale is above 1.
type Enclosure struct {
	*Lap
	Radius float64
}

// Prove encloses a lap of that many steps from start, or from near it. The schedule
// begins again after every restart steps, with no read from before then.
func Prove(meter *work.Meter, rule *recurrence.Recurrence, schedule *reference.Recorded, ending Ending, start []float64, restart, steps int) (Enclosure, error) {
	if len(start) != rule.Problem.Dim() {
		return Enclosure{}, hint.ErrFails
	}
	system, err := New(meter, rule, schedule, len(schedule.Ages), ending)
	if err != nil {
		return Enclosure{}, err
	}
	system.Restart = restart
	lap, err := system.Follow(meter, start, steps)
	if err != nil {
		return Enclosure{}, err
	}
	solver, err := inverse.NewLap(meter, lap.Jacobian(), len(start))
	if err != nil {
		return Enclosure{}, err
	}
	return lap.enclose(meter, solver.Row)
}

// Jacobian returns a copy of J, by rows.
func (l *Lap) Jacobian() [][]inverse.Term {
	rows := make([][]inverse.Term, len(l.Nodes))
	for k, node := range l.Nodes {
		for _, term := range node.Row {
			rows[k] = append(rows[k], inverse.Term(term))
		}
	}
	return rows
}

// rowCost is the work of a pass over J.
func (l *Lap) rowCost() float64 { return float64(l.terms + 2*len(l.End)) }

// enclose proves that a true run lies beside the lap. It asks solve to write each
// row of a matrix R. Any is sound, and one near (I − J)⁻¹ works.
//
// In the norm max |y|/scale, put δ = 2‖R·residual‖. If ‖I − R(I − J)‖ ≤ ½ over the ball
// of radius δ, then y ↦ y + R(φ(y) − y) takes it into itself, and R is invertible.
func (l *Lap) enclose(meter *work.Meter, solve func(i int, row []float64) error) (Enclosure, error) {
	size := len(l.Nodes)
	switch {
	case !(l.clear > 0):
		return Enclosure{}, ErrKink
	case !meter.Affords(float64(size) * l.rowCost()):
		return Enclosure{}, errTooLong
	}
	slopeErrors := make([]float64, size) // with the rounding of R(I − J)
	repeats := 2 + 2*len(l.earlier)      // the most times that one row lists a node
	for j, node := range l.Nodes {
		gross := node.scale
		for _, term := range node.Row {
			gross += math.Abs(term.Slope) * l.Nodes[term.Node].scale
		}
		slopeErrors[j] = node.rowError + replay.Roundings(repeats*size)*gross
	}
	row, defect := make([]float64, size), make([]float64, size)
	var residual, alpha, bend float64
	for i, own := range l.Nodes {
		if err := errors.Join(solve(i, row), meter.Spend(l.rowCost())); err != nil {
			return Enclosure{}, err
		}
		copy(defect, row)
		defect[i]--
		var rowResidual, rowAlpha, rowBend float64
		for j, weight := range row {
			if weight == 0 {
				continue
			}
			node, size := &l.Nodes[j], math.Abs(weight)
			for _, term := range node.Row {
				defect[term.Node] -= weight * term.Slope
			}
			rowResidual, rowAlpha, rowBend = rowResidual+size*node.residual, rowAlpha+size*slopeErrors[j], rowBend+size*node.bend
		}
		for j, entry := range defect {
			rowAlpha += math.Abs(entry) * l.Nodes[j].scale
		}
		residual, alpha, bend = max(residual, rowResidual/own.scale), max(alpha, rowAlpha/own.scale), max(bend, rowBend/own.scale)
	}
	radius := 2*residual*replay.Inflation + replay.Negligible
	switch {
	case !((alpha+bend*radius)*replay.Inflation <= 0.5):
		return Enclosure{}, ErrNoRun
	case !(radius < l.clear):
		return Enclosure{}, ErrKink
	}
	return Enclosure{l, radius}, nil
}

// Moves reports whether the true run leaves its start.
func (e Enclosure) Moves() bool { return e.moves > e.Radius }

// Change bounds the cost at the end of the true run less that at its start.
func (e Enclosure) Change() (low, high float64) {
	first, firstError := e.cost(e.First())
	last, lastError := e.cost(e.Last())
	spread := (firstError + lastError + replay.TwoRoundoffs*2*math.Abs(last-first)) * replay.Inflation
	return last - first - spread, last - first + spread
}

// cost returns f with its l1 term at x, and how far that can be from its value at any point of the enclosure.
func (e Enclosure) cost(x []float64) (value, within float64) {
	s := e.system
	value, within = s.objective.value(x)
	l1 := make([]float64, len(x))
	copy(l1, s.problem.L1())
	gross := math.Abs(value)
	for k, scale := range s.scales {
		g := s.objective.partial(k, x, s.scales)
		within += e.Radius * scale * (math.Abs(g.value) + g.rounding + e.Radius*g.spread + l1[k])
		value, gross = value+l1[k]*math.Abs(x[k]), gross+l1[k]*math.Abs(x[k])
	}
	return value, within + replay.Roundings(len(x))*gross + replay.Negligible
}
