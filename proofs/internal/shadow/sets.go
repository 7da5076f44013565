package shadow

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/reference"
)

// A set is an agent's X_i in float64, with any l1 term.
type set interface {
	// project adds the nodes of a block's projection to the lap, and keeps it clear of the kinks.
	project(l *Lap, targets []target) (nodes []int)
	// distance bounds how far a listed start is from the set.
	distance(x []float64) float64
}

// newSets is the one place that knows the sets.
func (s *System) newSets() (sets []set, err error) {
	for i := range s.problem.Agents() {
		from, to := s.problem.Block(i)
		var joint set
		switch x := s.problem.Set(i).(type) {
		case reference.Space:
			sets = append(sets, s.newBox(from, slices.Repeat([]float64{math.Inf(-1)}, to-from), slices.Repeat([]float64{math.Inf(1)}, to-from)))
			continue
		case reference.Box:
			sets = append(sets, s.newBox(from, x.Lower, x.Upper))
			continue
		case reference.Simplex:
			joint = simplex(x)
		case reference.Ball:
			center := make([]float64, to-from)
			if copy(center, x.Center); x.Radius > 0 && replay.Extreme(x.Radius) {
				return nil, errExtreme
			}
			joint = ball{center, x.Radius}
		default:
			return nil, replay.UnsupportedSet(i, x)
		}
		if s.ending == Growing {
			return nil, fmt.Errorf("%w: a divergence is proved on boxes, but agent %d has a ball or a simplex", quadratic.ErrUnsupported, i)
		}
		sets = append(sets, joint)
	}
	return sets, nil
}

// An interval clamps one variable, after a soft threshold of the given width.
type interval struct {
	lower, upper, width float64
	kinks               []float64
}

type box []interval

func (s *System) newBox(from int, lower, upper []float64) (b box) {
	for k := range lower {
		v, weight := interval{lower: lower[k], upper: upper[k]}, 0.0
		if l1 := s.problem.L1(); l1 != nil {
			weight = l1[from+k]
		}
		if s.ending != Growing {
			v.width = weight * s.rule.Stepsizes[from+k]
		} else { // far out, all that is finite counts as 0
			v.lower, v.upper = farOut(v.lower), farOut(v.upper)
		}
		if lower[k] < upper[k] {
			v.kinks = v.findKinks(weight > 0)
		}
		b = append(b, v)
	}
	return b
}

func farOut(bound float64) float64 {
	if math.IsInf(bound, 0) {
		return bound
	}
	return 0
}

// findKinks lists the targets at which the slope changes.
func (v interval) findKinks(thresholded bool) []float64 {
	kinks := []float64{v.lower + v.width, v.upper - v.width}
	if v.lower < 0 {
		kinks[0] = v.lower - v.width
	}
	if v.upper > 0 {
		kinks[1] = v.upper + v.width
	}
	if thresholded && v.lower < 0 && v.upper > 0 {
		kinks = append(kinks, -v.width, v.width)
	}
	return slices.DeleteFunc(kinks, func(kink float64) bool { return math.IsInf(kink, 0) })
}

func (b box) project(l *Lap, targets []target) (nodes []int) {
	for k, y := range targets {
		v, held := b[k], Node{scale: y.scale, constant: true}
		if y.constant { // it is exactly 0 here, whichever side of a kink its true value is
			nodes = append(nodes, l.add(held))
			continue
		}
		for _, kink := range v.kinks {
			l.keepClear(math.Abs(y.Value-kink)-(y.residual+2*replay.TwoRoundoffs*(math.Abs(y.Value)+math.Abs(kink)))*replay.Inflation, y.swing)
		}
		x := y.Value - min(max(y.Value, -v.width), v.width)
		if v.lower < x && x < v.upper && (x != 0 || v.width == 0) {
			y.Value, y.residual = x, y.residual+replay.TwoRoundoffs*math.Abs(y.Value)
			nodes = append(nodes, l.add(y.Node))
			continue
		}
		held.Value, held.constant = min(max(x, v.lower), v.upper), l.system.ending == Growing && (y.Value != 0 || v.kinks == nil)
		nodes = append(nodes, l.add(held))
	}
	return nodes
}

func (box) distance([]float64) float64 { return 0 }

// addTargets gives each target a node, for a projection that mixes them. All have one scale.
func (l *Lap) addTargets(targets []target) (nodes []int, y []float64, scale float64) {
	for _, target := range targets {
		nodes = append(nodes, l.add(target.Node))
	}
	return nodes, l.values(nodes), targets[0].scale
}

type simplex reference.Simplex

func (s simplex) project(l *Lap, targets []target) (nodes []int) {
	sources, y, scale := l.addTargets(targets)
	support := slices.Clone(y)
	reference.Simplex(s).Project(support) // only a guess: the room below confirms it
	theta, rounding := -s.Total, 2*replay.Roundings(len(y))*(floats.Norm(y, 1)+s.Total)+replay.Negligible
	var shared []Term
	for k, x := range support {
		if x > 0 {
			theta, shared = theta+y[k], append(shared, Term{Node: sources[k]})
		}
	}
	theta /= float64(len(shared))
	for e := range shared {
		shared[e].Slope = -1 / float64(len(shared))
	}
	for k, x := range support {
		node, room := Node{scale: scale}, theta-y[k]
		if x > 0 {
			room = -room
			node.Value, node.residual, node.Row = room, rounding, append([]Term{{sources[k], 1}}, shared...)
		}
		if nodes = append(nodes, l.add(node)); s.Total > 0 {
			l.keepClear(room-rounding, 2*scale)
		}
	}
	return nodes
}

// distance is the way to the orthant, and then along the ray to the total.
func (s simplex) distance(x []float64) float64 {
	var positive, negative float64
	for _, entry := range x {
		positive, negative = positive+max(entry, 0), negative+max(-entry, 0)
	}
	return negative + math.Abs(positive-s.Total) + replay.Roundings(len(x))*positive
}

type ball struct {
	center []float64
	radius float64
}

// offset returns y − center, its length, and a bound on the error of that.
func (b ball) offset(y []float64) (offset []float64, length, rounding float64) {
	offset = floats.SubTo(make([]float64, len(y)), y, b.center)
	length = math.Sqrt(floats.Dot(offset, offset))
	return offset, length, replay.Roundings(len(y))*length + replay.Negligible
}

func (b ball) project(l *Lap, targets []target) (nodes []int) {
	sources, y, scale := l.addTargets(targets)
	offset, length, rounding := b.offset(y)
	size := float64(len(y))
	if b.radius > 0 {
		if l.keepClear(math.Abs(length-b.radius)-rounding, math.Sqrt(size)*scale); length < b.radius {
			return sources
		}
	}
	for k, center := range b.center {
		node := Node{Value: center, scale: scale}
		if shrink := b.radius / length; b.radius > 0 {
			node.Value, node.Row = center+float64(shrink*offset[k]), []Term{{sources[k], shrink}}
			for j, source := range sources {
				node.Row = append(node.Row, Term{source, -shrink * (offset[k] / length) * (offset[j] / length)})
			}
			node.residual = replay.Roundings(len(y)) * (math.Abs(center) + b.radius)
			node.rowError, node.bend = 3*replay.Roundings(len(y))*(1+size)*scale, 3*size*scale*scale/b.radius
		}
		nodes = append(nodes, l.add(node))
	}
	return nodes
}

func (b ball) distance(x []float64) float64 {
	_, length, rounding := b.offset(x)
	return max(0, length+rounding-b.radius)
}
