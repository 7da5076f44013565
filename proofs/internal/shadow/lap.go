// Package shadow proves that a true run of Algorithm 1 lies close to a float64
// one. Every value of the run is one unknown of a system y = φ(y), so errors
// grow only as the run's own derivatives make them. It serves where exact
// arithmetic cannot: for the logistic and Cauchy losses, far out in a cone, and for
// a run that only nears its cycle.
//
// docs/theory/shadowing.md derives it.
package shadow

import (
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/proofs/internal/quadratic"
	"example.com/stalemate/proofs/internal/replay"
	"example.com/stalemate/proofs/internal/work"
	"example.com/stalemate/reference"
	"example.com/stalemate/reference/recurrence"
)

// An Ending says how the end of a lap is tied to its start.
type Ending int

// The endings.
const (
	Open     Ending = iota // the start is given
	Periodic               // the lap ends at its start
	Growing                // the lap ends at a multiple of its start, far out where r, l1 and the bounds' values vanish
)

// maxTerms bounds the memory of a lap.
const maxTerms = 1 << 24

// A System is a recurrence with its schedule.
type System struct {
	// Restart is the number of steps after which the schedule begins again, with no read from before then.
	Restart int

	rule      *recurrence.Recurrence
	problem   *reference.Problem
	ending    Ending
	objective objective
	sets      []set
	moves     [][]update // by row
	scales    []float64  // the unit of each variable's error, √(γ/greatest γ)
}

// An update is an agent that does not rest, with the age of each link that it reads.
type update struct {
	agent int
	ages  []int
}

// New lays out the first rows of an admissible schedule.
//
// A lap that is tied to its start must be a map of x alone, so it takes no weights on the
// own past. A growing one restarts its schedule, so it must be able to read fresh.
func New(meter *work.Meter, rule *recurrence.Recurrence, schedule reference.Schedule, rows int, ending Ending) (*System, error) {
	if ending == Periodic && len(rule.Past) > 0 || ending == Growing && !rule.Plain() {
		return nil, errNoMap
	}
	p := rule.Problem
	s := &System{Restart: rows, rule: rule, problem: p, ending: ending}
	if slices.ContainsFunc(rule.Stepsizes, replay.Extreme) || slices.ContainsFunc(slices.Concat(rule.Past...), huge) {
		return nil, errExtreme
	}
	greatest := slices.Max(rule.Stepsizes)
	for _, stepsize := range rule.Stepsizes {
		s.scales = append(s.scales, math.Sqrt(stepsize/greatest))
	}
	var err error
	if s.objective, err = newObjective(meter, p, ending); err != nil {
		return nil, err
	}
	if s.sets, err = s.newSets(); err != nil {
		return nil, err
	}
	if rows*p.Agents() > maxTerms {
		return nil, errTooLong
	}
	moves, err := schedule.Moves(p)
	if err != nil {
		return nil, err
	}
	held := 0
	for move := range moves {
		var updates []update
		for i, rests := range move.Idle {
			if from, to := p.LinksOf(i); !rests {
				updates = append(updates, update{agent: i, ages: slices.Clone(move.Ages[from:to])})
				held += 1 + to - from
			}
		}
		if held > maxTerms {
			return nil, errTooLong
		}
		s.moves = append(s.moves, updates)
		if len(s.moves) == rows {
			break
		}
	}
	return s, nil
}

var (
	errExtreme = fmt.Errorf("%w: a stepsize, a datum or an iterate is too far from 1 in size for float64 enclosures", quadratic.ErrUnsupported)
	errNoMap   = fmt.Errorf("%w: with this update, a lap depends on more than the point at which it begins", quadratic.ErrUnsupported)
	errTooLong = fmt.Errorf("%w: the run has too many values to enclose", work.ErrTooCostly)
)

func huge(x float64) bool { return replay.Extreme(max(math.Abs(x), 1)) }

// A Term is one entry of the Jacobian J of φ.
type Term struct {
	Node  int
	Slope float64
}

// A Node is one unknown: a variable at some time, or a point before its projection.
// Its errors are bounded for points whose every node is within δ·scale of its Value.
type Node struct {
	Value float64
	Row   []Term

	scale    float64
	residual float64 // bounds |φ − Value| at the values themselves
	rowError float64 // bounds Σ|J − Row|·scale there, but for a few relative roundings
	bend     float64 // δ·bend bounds the change of Σ|J|·scale
	constant bool    // far out in a cone, its true value stays the same from lap to lap
}

// A Lap is a float64 run with its derivatives. Its first nodes are the start.
// They depend on its End, and every other node only on earlier ones.
type Lap struct {
	Nodes []Node
	End   []int
	// Image is the start that the end asks for, and Growth the multiple of a growing lap.
	Image  []float64
	Growth float64
	// Width is about the furthest that any variable gets from its start.
	Width float64

	system *System
	first  []float64
	clear  float64 // every projection keeps its form for δ below this
	moves  float64 // some variable leaves its start by more than twice this, in its scale
	terms  int
	// past holds the nodes of each iterate so far.
	past [][]int
	// earlier holds the nodes y_1, y_2, … of the recurrence: each variable before its last updates.
	earlier [][]int
}

// Follow runs that many steps from start.
func (s *System) Follow(meter *work.Meter, start []float64, steps int) (*Lap, error) {
	// A start is constant if the end is, for a reason that does not go round in a circle.
	constant := make([]bool, len(start))
	for {
		l, err := s.follow(meter, start, constant, steps)
		if err != nil || s.ending != Growing {
			return l, err
		}
		more := false
		for k, end := range l.End {
			if l.Nodes[end].constant && start[k] == 0 && !constant[k] {
				constant[k], more = true, true
			}
		}
		if !more {
			return l, nil
		}
	}
}

func (s *System) follow(meter *work.Meter, start []float64, constant []bool, steps int) (*Lap, error) {
	l := s.begin(start, constant)
	if err := l.advance(meter, steps); err != nil {
		return nil, err
	}
	l.close(start)
	return l, nil
}

// begin returns a lap of no steps.
func (s *System) begin(start []float64, constant []bool) *Lap {
	l, first := &Lap{system: s, first: start, clear: math.Inf(1)}, make([]int, len(start))
	for k, x := range start {
		first[k] = l.add(Node{Value: x, scale: s.scales[k], constant: constant[k]})
	}
	for range s.rule.Past {
		l.earlier = append(l.earlier, slices.Clone(first))
	}
	l.past = [][]int{first}
	return l
}

// advance takes that many more steps.
func (l *Lap) advance(meter *work.Meter, steps int) error {
	s := l.system
	if steps > maxTerms/len(l.first) {
		return errTooLong
	}
	for range steps {
		t := len(l.past) - 1
		if slices.ContainsFunc(l.values(l.past[t]), huge) {
			return errExtreme
		}
		next, err := l.step(meter, l.past[t-t%s.Restart:], s.moves[t%len(s.moves)])
		if err != nil {
			return err
		}
		for k, node := range next {
			away := math.Abs(l.Nodes[node].Value - l.first[k])
			l.Width = max(l.Width, away)
			l.moves = max(l.moves, away/s.scales[k]/2/replay.Inflation)
		}
		l.past = append(l.past, next)
	}
	l.End = l.past[len(l.past)-1]
	if slices.ContainsFunc(l.Last(), huge) {
		return errExtreme
	}
	return nil
}

// step adds the nodes of the next iterate, given those since the last restart.
func (l *Lap) step(meter *work.Meter, past [][]int, updates []update) ([]int, error) {
	s, now := l.system, past[len(past)-1]
	next, read, view := slices.Clone(now), slices.Clone(now), l.values(now)
	look := func(agent, age int) {
		for k, to := s.problem.Block(agent); k < to; k++ {
			read[k] = past[max(0, len(past)-1-age)][k]
			view[k] = l.Nodes[read[k]].Value
		}
	}
	for _, update := range updates {
		i, set := update.agent, s.sets[update.agent]
		firstLink, endLink := s.problem.LinksOf(i)
		for k, link := range s.problem.Links()[firstLink:endLink] {
			look(link.Source, update.ages[k])
		}
		from, to := s.problem.Block(i)
		targets := make([]target, 0, to-from)
		for k := from; k < to; k++ {
			g := s.objective.partial(k, view, s.scales)
			if err := meter.Spend(g.cost); err != nil {
				return nil, err
			}
			targets = append(targets, l.addPast(l.descend(now[k], s.rule.Stepsizes[k], g, read), k, now[k]))
		}
		if copy(next[from:to], set.project(l, targets)); l.terms > maxTerms {
			return nil, errTooLong
		}
		for _, link := range s.problem.Links()[firstLink:endLink] {
			look(link.Source, 0)
		}
	}
	return next, nil
}

// A target is a variable after its gradient step. It moves by at most δ·swing.
type target struct {
	Node
	swing float64
}

func (l *Lap) descend(own int, stepsize float64, g partial, read []int) target {
	x := l.Nodes[own]
	y := target{Node{
		Value: x.Value - float64(stepsize*g.value), Row: append(make([]Term, 0, len(g.row)+1), Term{own, 1}), scale: x.scale,
		residual: stepsize*g.rounding + replay.TwoRoundoffs*(math.Abs(x.Value)+2*stepsize*math.Abs(g.value)) + replay.Negligible,
		rowError: stepsize*g.rowError + replay.Negligible, bend: stepsize*g.bend + replay.Negligible, constant: x.constant,
	}, x.scale + stepsize*g.spread}
	for _, term := range g.row {
		y.Row = append(y.Row, Term{read[term.Node], -stepsize * term.Slope})
		y.constant = y.constant && l.Nodes[read[term.Node]].constant
	}
	return y
}

// addPast adds the weights on its own past to the target of variable k, which is now at the
// node own. That node then joins the past.
func (l *Lap) addPast(y target, k, own int) target {
	if len(l.earlier) == 0 {
		return y
	}
	nodes := []int{own}
	for _, earlier := range l.earlier {
		nodes = append(nodes, earlier[k])
	}
	gross := math.Abs(y.Value)
	for m, weight := range l.system.rule.Terms(k) {
		term := float64(weight * l.Nodes[nodes[m]].Value)
		y.Value, gross = y.Value+term, gross+math.Abs(term)
		y.Row = append(y.Row, Term{Node: nodes[m], Slope: weight})
		y.swing += math.Abs(weight) * y.scale
	}
	y.residual += replay.Roundings(2*len(l.earlier)) * gross
	for m, earlier := range l.earlier {
		earlier[k] = nodes[m]
	}
	return y
}

func (l *Lap) add(node Node) int {
	l.Nodes, l.terms = append(l.Nodes, node), l.terms+len(node.Row)+4
	return len(l.Nodes) - 1
}

func (l *Lap) values(nodes []int) []float64 {
	x := make([]float64, len(nodes))
	for k, node := range nodes {
		x[k] = l.Nodes[node].Value
	}
	return x
}

// First returns the start.
func (l *Lap) First() []float64 { return l.first }

// Last returns the last iterate.
func (l *Lap) Last() []float64 { return l.values(l.End) }

// keepClear notes a kink that is room away from something that moves by δ·swing.
func (l *Lap) keepClear(room, swing float64) { l.clear = min(l.clear, room/swing/replay.Inflation) }

// close ties the start to the end.
func (l *Lap) close(start []float64) {
	s := l.system
	switch l.Image = l.Last(); s.ending {
	case Open:
		l.Image = start
		for i, set := range s.sets {
			from, to := s.problem.Block(i)
			for k, miss := from, set.distance(start[from:to]); k < to; k++ {
				l.Nodes[k].residual = miss
			}
		}
	case Periodic:
		for k, end := range l.End {
			l.Nodes[k].Row, l.Nodes[k].residual = []Term{{end, 1}}, math.Abs(l.Image[k]-start[k])
		}
	case Growing:
		l.normalise(start)
	}
}

// normalise makes the start the end divided by the size of one entry. The start has
// size 1 there, so that size is the multiple. It must stay above 1, and δ below 1.
func (l *Lap) normalise(start []float64) {
	pivot := 0
	for k, x := range start {
		if math.Abs(x) > math.Abs(start[pivot]) {
			pivot = k
		}
	}
	end := l.Nodes[l.End[pivot]]
	l.Growth, l.clear = math.Abs(end.Value), min(l.clear, 1)
	l.keepClear(l.Growth-1, end.scale)
	for k, x := range l.Image {
		l.Image[k] = x / l.Growth
		node := &l.Nodes[k]
		node.Row = []Term{{l.End[k], 1 / l.Growth}, {l.End[pivot], -l.Image[k] / end.Value}}
		node.residual = math.Abs(l.Image[k]-start[k]) + replay.TwoRoundoffs*math.Abs(l.Image[k]) + replay.Negligible
		node.bend = 2 * end.scale * (node.scale + (math.Abs(x)+node.scale)*end.scale)
	}
}
