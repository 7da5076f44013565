package shadow

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"example.com/stalemate/proofs/internal/hint"
	"example.com/stalemate/proofs/internal/inverse"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

// ErrNoTrap reports a loop that was not proved to hold the runs that come near it.
var ErrNoTrap = errors.New("the loop that its run nears in float64 was not proved to hold it for ever")

// Trap proves that the true run from start stays beside a float64 one for ever. That one takes
// entry steps, and then repeats its next steps without end. Both numbers must be whole passes
// of the rows. The first point, the width and the moves of the enclosure are those of that loop.
func Trap(meter *work.Meter, rule *recurrence.Recurrence, schedule *reference.Recorded, start []float64, entry, steps int) (Enclosure, error) {
	system, err := New(meter, rule, schedule, len(schedule.Ages), Open)
	if err != nil {
		return Enclosure{}, err
	}
	loop, err := system.followIntoLoop(meter, start, entry, steps)
	if err != nil {
		return Enclosure{}, err
	}
	shape, size, err := inverse.Ellipsoid(meter, loop.jacobian(), loop.cells, mat.DenseCopyOf(loop.arrival.shape))
	if err != nil {
		return Enclosure{}, err
	}
	return loop.hold(meter, shape, size)
}

// A loop is a run in two stretches: the entry, and one lap. Each ends in a seam, which is a node
// for every cell of the state. The lap reads nothing from before the first seam. The second has
// the values of the first, so the lap can follow it again.
type loop struct {
	*Lap
	// The first seam begins at the node opening, and each has so many cells.
	opening, cells int
	// arrival holds the errors at the first seam, when the true run first gets there.
	arrival ellipsoid
}

func (s *System) followIntoLoop(meter *work.Meter, start []float64, entry, steps int) (*loop, error) {
	reach := s.reach()
	if entry < reach {
		return nil, hint.ErrFails
	}
	cells := len(start) * (1 + reach + len(s.rule.Past))
	if cells > hint.MaxCells {
		return nil, fmt.Errorf("%w: the state of its loop has %d numbers, but the limit is %d", work.ErrTooCostly, cells, hint.MaxCells)
	}
	s.Restart = math.MaxInt
	l := &loop{Lap: s.begin(start, make([]bool, len(start))), cells: cells}
	if err := l.advance(meter, entry); err != nil {
		return nil, err
	}
	l.close(start)

	l.opening = len(l.Nodes)
	l.addSeam(reach)
	l.first, l.Width, l.moves = l.Last(), 0, 0
	if err := l.advance(meter, steps); err != nil {
		return nil, err
	}
	l.addSeam(reach)
	for k := range cells {
		first, second := l.Nodes[l.opening+k], &l.Nodes[len(l.Nodes)-cells+k]
		second.residual = math.Abs(second.Value - first.Value)
		second.Value = first.Value
	}
	if !(l.clear > 0) {
		return nil, ErrKink
	}
	var err error
	l.arrival, err = l.carry(meter, nil, 0, l.opening+cells)
	return l, err
}

// reach returns how many steps before its first row a pass reads.
func (s *System) reach() int {
	reach := 0
	for t, updates := range s.moves {
		for _, update := range updates {
			for _, age := range update.ages {
				reach = max(reach, age-t)
			}
		}
	}
	return reach
}

// addSeam puts a copy in the place of each node that a later step may read.
func (l *loop) addSeam(reach int) {
	for _, row := range slices.Concat(l.past[len(l.past)-1-reach:], l.earlier) {
		for k, node := range row {
			original := l.Nodes[node]
			row[k] = l.add(Node{Value: original.Value, Row: []Term{{Node: node, Slope: 1}}, scale: original.scale})
		}
	}
}

// jacobian returns a copy of the lap's rows, in the scales, with the nodes numbered from the first seam.
func (l *loop) jacobian() [][]inverse.Term {
	rows := make([][]inverse.Term, len(l.Nodes)-l.opening)
	for k := l.cells; k < len(rows); k++ {
		node := l.Nodes[l.opening+k]
		for _, term := range node.Row {
			scaled := Term{Node: term.Node - l.opening, Slope: l.scaled(node, term)}
			rows[k] = append(rows[k], inverse.Term(scaled))
		}
	}
	return rows
}

// hold proves that the true run stays in the loop. Any shape P and size b are sound.
//
// Let ω bound the Euclidean norm of the defects of all the nodes. The entry leaves the errors in
// the ellipsoid of the arrival's shape and the size ω². A lap takes that of shape P and size b·ω²
// into one of size (b + 1)·ω². Both must lie in the one with which the lap began.
func (l *loop) hold(meter *work.Meter, shape *mat.SymDense, size float64) (Enclosure, error) {
	if shape.SymmetricDim() != l.cells || replay.Extreme(size) {
		return Enclosure{}, ErrNoTrap
	}
	trap := mat.DenseCopyOf(shape)
	if err := contains(meter, trap, l.arrival.shape, 1/size); err != nil {
		return Enclosure{}, err
	}
	after, err := l.carry(meter, trap, l.opening, len(l.Nodes))
	if err != nil {
		return Enclosure{}, err
	}
	if err := contains(meter, trap, after.shape, 1+1/size); err != nil {
		return Enclosure{}, err
	}

	// No error is above gain·ω, and within δ of the run ω ≤ residual + δ·slope + δ²·bend.
	gain := math.Sqrt(max(l.arrival.widest, (size+1)*after.widest)) * replay.Inflation
	residual, slope, bend := l.defects()
	radius := 2 * gain * residual
	switch {
	case !(gain*(slope+bend*radius) <= 0.5):
		return Enclosure{}, ErrNoTrap
	case !(radius < l.clear):
		return Enclosure{}, ErrKink
	}
	return Enclosure{Lap: l.Lap, Radius: radius}, nil
}

// defects bounds the Euclidean norms, over all the nodes and in their scales, of the residuals,
// the errors of the rows and the bends.
func (l *loop) defects() (residual, slope, bend float64) {
	for _, node := range l.Nodes {
		rounding := replay.Roundings(len(node.Row)) * l.gross(node)
		residual += square(node.residual/node.scale + replay.Negligible)
		slope += square(node.rowError/node.scale + rounding)
		bend += square(node.bend/node.scale + replay.Negligible)
	}
	return math.Sqrt(residual) * replay.Inflation, math.Sqrt(slope) * replay.Inflation, math.Sqrt(bend) * replay.Inflation
}

func square(x float64) float64 { return x * x }

// scaled returns a slope of a node's row, with each node measured in its own scale.
func (l *loop) scaled(node Node, term Term) float64 {
	return term.Slope * l.Nodes[term.Node].scale / node.scale
}

// gross returns 1 plus the sizes of a node's scaled slopes.
func (l *loop) gross(node Node) float64 {
	sum := 1.0
	for _, term := range node.Row {
		sum += math.Abs(l.scaled(node, term))
	}
	return sum
}
