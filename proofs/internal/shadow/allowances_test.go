package shadow

import (
	"errors"
	"math"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
)

// These tests hold each allowance to docs/theory/shadowing.md, on numbers for which every term counts.
const (
	ulp        = 0x1p-52
	negligible = 0x1p-300
)

func TestTheErrorsOfARegression(t *testing.T) {
	const a, b, ridge, x, scale = 3, 4, 0.5, 2, 0.25 // u − b = 2
	f := prooftest.Must(reference.NewRegression(reference.Cauchy, prooftest.Banded(t, 1, a), []float64{b}, ridge))(t)
	objective := prooftest.Must(newRegression(f))(t)
	miss, loss := 9*ulp*(b+a*x), math.Log(5)/2
	_, rounding := objective.value([]float64{x})
	prooftest.Bound(t, "the value's rounding", rounding, 0x1p-46*(1+loss)+miss/2+10*ulp*(loss+ridge*x*x/2))
	g := objective.partial(0, []float64{x}, []float64{scale})
	prooftest.Bound(t, "the slope's rounding", g.rounding, 9*ulp*ridge*x+a*(0x1p-46+miss+9*ulp*0.4))
	prooftest.Bound(t, "the row's error", g.rowError, a*a*scale*(0x1p-46+1.4572*miss+9*ulp*0.12))
	prooftest.Bound(t, "the bend", g.bend, a*a*a*scale*scale*1.4572)
	prooftest.Bound(t, "the spread", g.spread, (ridge+a*a)*scale)

	g = parabola{q: prooftest.Banded(t, 2, 3, -1), r: make([]float64, 2)}.partial(0, []float64{2, 6}, []float64{1, scale})
	prooftest.Bound(t, "a quadratic's rounding", g.rounding, 10*ulp*12)
	prooftest.Bound(t, "a quadratic's spread", g.spread, 3+scale)
}

// bare returns a lap of the given nodes.
func bare(ending Ending, nodes ...Node) *Lap {
	return &Lap{Nodes: nodes, system: &System{ending: ending}, clear: math.Inf(1)}
}

func TestTheErrorsOfAStep(t *testing.T) {
	y := bare(Open, Node{Value: 3, scale: 0.5}).descend(0, 2, partial{value: 5, rounding: ulp, rowError: 7, bend: 11, spread: 13}, nil)
	prooftest.Bound(t, "the residual", y.residual, ulp*(2+3+2*10))
	prooftest.Bound(t, "the row's error", y.rowError, 14)
	prooftest.Bound(t, "the bend", y.bend, 22)
	prooftest.Bound(t, "the swing", y.swing, 26.5)
	y = bare(Open, Node{}).descend(0, 2, partial{}, nil)
	for _, underflow := range []float64{y.residual, y.rowError, y.bend} {
		prooftest.Bound(t, "the allowance for underflow", underflow, negligible)
	}
}

func TestTheErrorsOfTheOwnPast(t *testing.T) {
	l := bare(Open, Node{Value: 3}, Node{Value: -5})
	l.system.rule, l.earlier = prooftest.Rule(t, single(t, reference.Spec{}, 1, 0).Problem, []float64{1}, -2), [][]int{{1}}
	y := l.addPast(target{Node: Node{Value: 7, scale: 0.5, residual: ulp}, swing: 1}, 0, 0)
	prooftest.Bound(t, "the residual", y.residual, ulp+10*ulp*(7+6+10))
	prooftest.Bound(t, "the swing", y.swing, 1+4*0.5)
	if y.Value != 7-2*(3+5) || l.earlier[0][0] != 0 {
		t.Errorf("the target is %v, and the past is at node %d", y.Value, l.earlier[0][0])
	}
}

// projected returns the lap after a set has projected y, whose swing is 4 and whose scale is ½.
func projected(s set, y ...float64) (*Lap, Node) {
	l, targets := bare(Open), make([]target, len(y))
	for k := range y {
		targets[k] = target{Node{Value: y[k], scale: 0.5, residual: 2 * ulp}, 4}
	}
	first := s.project(l, targets)[0]
	return l, l.Nodes[first]
}

func TestTheErrorsOfAProjection(t *testing.T) {
	near := func(name string, l *Lap, derived float64) { prooftest.Bound(t, name, derived, l.clear) }
	l, x := projected(box{{lower: -9, upper: 1, kinks: []float64{1}}}, 1-16*ulp)
	near("the room in a box", l, (16-2-4)*ulp/4)
	prooftest.Bound(t, "the residual in a box", x.residual, 3*ulp)
	if kinks := (interval{lower: -3, upper: 5, width: 1}).findKinks(true); kinks[0] != -4 || kinks[1] != 6 || len(kinks) != 4 {
		t.Errorf("the kinks are %v", kinks)
	}

	_, x = projected(simplex{Total: 2}, 3, -3)
	prooftest.Bound(t, "the residual of a long target", x.residual, 2*10*ulp*8)
	l, x = projected(simplex{Total: 2}, 2, 256*ulp)
	near("the room in a simplex", l, 128*ulp-2*10*ulp*4)
	prooftest.Bound(t, "the residual in a simplex", x.residual, 2*10*ulp*4)
	prooftest.Bound(t, "the distance from a simplex", simplex{Total: 1}.distance([]float64{1 + 4*ulp, -3 * ulp}), (3+4+10)*ulp)

	round := ball{[]float64{1, 0, 0, 0}, 2}
	l, x = projected(round, 3+64*ulp, 0, 0, 0)
	near("the room by a ball", l, (64-12*2)*ulp/(2*0.5))
	prooftest.Bound(t, "the residual on a ball", x.residual, 12*ulp*3)
	prooftest.Bound(t, "the row's error on a ball", x.rowError, 3*12*ulp*5*0.5)
	prooftest.Bound(t, "the bend of a ball", x.bend, 3*4*0.25/2)
	prooftest.Bound(t, "the distance from a ball", round.distance([]float64{3, 0, 0, 0}), 12*2*ulp)
	prooftest.Bound(t, "the distance from a point", ball{[]float64{0}, 0}.distance([]float64{0}), negligible)
	_, x = projected(simplex{Total: 0x1p-400}, 0)
	prooftest.Bound(t, "the residual in a tiny simplex", x.residual, negligible)
}

func TestTheErrorsOfAGrowingEnd(t *testing.T) {
	l := bare(Growing, Node{scale: 0.5}, Node{scale: 0.25}, Node{scale: 1}, Node{Value: 4, scale: 0.5}, Node{Value: 2, scale: 0.25}, Node{scale: 1})
	l.End = []int{3, 4, 5}
	l.close([]float64{1, 0.5 + ulp, 0})
	node := l.Nodes[1]
	prooftest.Bound(t, "the residual", node.residual, 1.5*ulp)
	prooftest.Bound(t, "the residual at 0", l.Nodes[2].residual, negligible)
	prooftest.Bound(t, "the bend", node.bend, 2*0.5*(0.25+2.25*0.5))
	if want := [2]Term{{4, 0.25}, {3, -0.125}}; [2]Term(node.Row) != want || l.clear != 1 {
		t.Errorf("the row is %v, and δ may be %v", node.Row, l.clear)
	}
}

// flat is an objective whose value is its variable, and whose gradient is as given.
type flat struct{ g partial }

func (flat) value(x []float64) (value, rounding float64) { return x[0], 3 * ulp }
func (f flat) partial(int, []float64, []float64) partial { return f.g }

func TestTheErrorsOfAChangeInCost(t *testing.T) {
	spread := func(radius, first, last float64) float64 {
		l := bare(Open, Node{Value: first}, Node{Value: last})
		l.first, l.End = []float64{first}, []int{1}
		l.system.problem = single(t, reference.Spec{L1: []float64{2}}, 1, 0).Problem
		l.system.scales, l.system.objective = []float64{0.5}, flat{partial{value: -3, rounding: 5, spread: 7}}
		low, high := Enclosure{l, radius}.Change()
		return (high - low) / 2
	}
	prooftest.Bound(t, "the spread from the radius", spread(2, 0, 0), 2*2*0.5*(3+5+14+2))
	// The costs are 3 and 6. The ends are rounded themselves, to 2 ulps.
	if got := spread(0, 1, 2) / ulp; math.Abs(got-(6+9*9+2*3)) > 1.5 {
		t.Errorf("the spread from rounding is %v ulps", got)
	}
}

func TestARunMovesOnlyBeyondTwiceTheRadius(t *testing.T) {
	lap := followed(t, single(t, reference.Spec{}, 1, 3), 1, Open) // it moves by ½
	prooftest.Edge(t, "the radius", 0.25, true, func(radius float64) bool { return Enclosure{lap, radius}.Moves() })
}

func TestExtremeSizesAreRefused(t *testing.T) {
	with := func(objective reference.Objective, spec reference.Spec, stepsize, start float64) reference.Run {
		spec.Objective = objective
		return reference.Run{Problem: prooftest.Must(reference.NewProblem(spec))(t), Stepsizes: []float64{stepsize}, Start: []float64{start}, Schedule: reference.Fresh()}
	}
	cauchy := func(a, b, ridge float64) reference.Objective {
		return prooftest.Must(reference.NewRegression(reference.Cauchy, prooftest.Banded(t, 1, a), []float64{b}, ridge))(t)
	}
	none := reference.Spec{}
	for name, run := range map[string]func(size float64) reference.Run{
		"a small stepsize": func(size float64) reference.Run { return with(cauchy(1, 0, 0), none, 1/size, 0) },
		"a datum":          func(size float64) reference.Run { return with(cauchy(size, 0, 0), none, 1, 0) },
		"a target":         func(size float64) reference.Run { return with(cauchy(1, size, 0), none, 1, 0) },
		"a ridge":          func(size float64) reference.Run { return with(cauchy(1, 0, size), none, 1, 0) },
		"a start":          func(size float64) reference.Run { return with(cauchy(1, 0, 1), none, 1, size) },
		"an end":           func(size float64) reference.Run { return with(cauchy(1, 0, 1), none, 5, size/4) },
		"a quadratic": func(size float64) reference.Run {
			return with(prooftest.Quadratic(t, [][]float64{{size}}, nil), none, 1, 0)
		},
		"a small ball": func(size float64) reference.Run {
			return with(cauchy(1, 0, 0), reference.Spec{Sets: []reference.Set{reference.Ball{Radius: 1 / size}}}, 1, 0)
		},
	} {
		prooftest.Edge(t, name, 0x1p200, true, func(size float64) bool {
			meter := work.NewMeter(t.Context(), 1e9)
			system, err := systemOf(t, run(size), 1, Open)
			if err == nil {
				_, err = system.Follow(meter, run(size).Start, 1)
			}
			return !errors.Is(err, quadratic.ErrUnsupported)
		})
	}
	if _, err := systemOf(t, with(cauchy(1, 0, 0), none, 1, 0), maxTerms+1, Open); !errors.Is(err, work.ErrTooCostly) {
		t.Errorf("a long schedule: got %v", err)
	}
}

func TestAnExactLapStillAllowsForUnderflow(t *testing.T) {
	prooftest.Bound(t, "the radius", prooftest.Must(enclose(t, bare(Open, Node{scale: 1}), 1))(t).Radius, negligible)
}
