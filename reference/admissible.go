package reference

import (
	"errors"
	"fmt"
	"slices"

	"example.com/stalemate/reference/feature"
)

// A Violation is the first place where a schedule is not admissible.
type Violation struct {
	Step   int
	Agent  int // the reader, or the agent that rests too long or finds no thread
	Source int // whose block was read, or -1 for a rest or a thread
	Reason string
}

func (v *Violation) Error() string {
	if v.Source < 0 {
		return fmt.Sprintf("step %d: agent %d %s", v.Step, v.Agent, v.Reason)
	}
	return fmt.Sprintf("step %d, link [%d, %d]: agent %d reads agent %d %s",
		v.Step, v.Agent, v.Source, v.Agent, v.Source, v.Reason)
}

// CheckSchedule checks Assumptions 4 and 5 over the first steps of a schedule,
// the thread limit, and the order that a [Recorded] one promises. A breach is a [*Violation].
func (p *Problem) CheckSchedule(schedule Schedule, steps int) error {
	return p.play(schedule, steps, func(int, Move) bool { return true })
}

// CheckRepeated is [Problem.CheckSchedule] for all time.
func (p *Problem) CheckRepeated(r *Recorded) error {
	if err := r.checkShape(p); err != nil {
		return err
	}
	// Two passes show every rest, and every pair of successive reads, that spans the seam.
	rows := len(r.Ages)
	updates := make([]bool, p.Agents())
	guard := newGuard(p, r)
	guard.unclipped = true
	err := guard.play(r, 2*rows, func(_ int, move Move) bool {
		for i, idle := range move.Idle {
			updates[i] = updates[i] || !idle
		}
		return true
	})
	if err != nil {
		return err
	}
	for i, does := range updates {
		switch {
		case !does && p.Gap(i) == AnyGap:
			return &Violation{0, i, -1, "never updates, but its rests must have some bound (Assumption 5)"}
		case !does:
			return restsTooLong(p.Gap(i), i, p.Gap(i))
		}
	}
	return nil
}

// play hands the first moves of a schedule to visit, until that returns false
// or a move is not admissible.
func (p *Problem) play(schedule Schedule, steps int, visit func(t int, move Move) bool) error {
	return newGuard(p, schedule).play(schedule, steps, visit)
}

// A guard follows a schedule and remembers what admissibility depends on.
type guard struct {
	p      *Problem
	rested []int
	// watched holds the places of the links that can be stale, in order, or is nil for all.
	watched []int
	// newest holds the time of the last value read on each link, under FIFO.
	newest []int
	// unclipped tells apart reads from before time 0, as later passes of a repeated schedule will.
	unclipped bool
}

func newGuard(p *Problem, schedule Schedule) *guard {
	g := &guard{p: p, rested: make([]int, p.Agents())}
	if r, ok := schedule.(*Recorded); ok && r != nil && r.Order == FIFO {
		g.newest = make([]int, len(p.links))
		for k := range g.newest {
			g.newest[k] = -MaxDelay
		}
	}
	return g
}

// guarded lists the features whose limits on a schedule, if any, a guard holds it to.
const guarded = feature.Network | feature.Proximal | feature.Losses | feature.UsersOwn | feature.Momentum | feature.Jitter | feature.RandomDraws

func (g *guard) play(schedule Schedule, steps int, visit func(t int, move Move) bool) error {
	if err := guarded.Check("the check of a schedule", g.p.features); err != nil {
		return err
	}
	if schedule == nil {
		return errors.New("the schedule is missing")
	}
	if steps < 0 {
		return fmt.Errorf("the number of steps is %d, but it cannot be negative", steps)
	}
	moves, err := schedule.Moves(g.p)
	if err != nil || steps == 0 {
		return err
	}
	g.watch(schedule)
	t := 0
	for move := range moves {
		if err := g.admit(t, move); err != nil {
			return err
		}
		if !visit(t, move) || t+1 == steps {
			return nil
		}
		t++
	}
	return fmt.Errorf("the schedule ends after %d of %d steps", t, steps)
}

// watch leaves out the links that a well-formed [Recorded] schedule does not list, and so
// always reads fresh, unless jitter may forbid that.
func (g *guard) watch(schedule Schedule) {
	r, recorded := schedule.(*Recorded)
	if !recorded || g.p.leastAges != nil {
		return
	}
	g.watched = make([]int, 0, len(r.Links))
	for _, link := range r.Links {
		if k, coupled := g.p.LinkIndex(link[0], link[1]); coupled {
			g.watched = append(g.watched, k)
		}
	}
	slices.Sort(g.watched)
}

func (g *guard) admit(t int, move Move) error {
	p := g.p
	if len(move.Ages) != len(p.links) || len(move.Idle) != p.Agents() {
		return fmt.Errorf("step %d: the move is for %d links and %d agents, but there are %d and %d",
			t, len(move.Ages), len(move.Idle), len(p.links), p.Agents())
	}
	watching := len(p.links)
	if g.watched != nil {
		watching = len(g.watched)
	}
	for k := range watching {
		if g.watched != nil {
			k = g.watched[k]
		}
		link := p.links[k]
		age, resting := move.Ages[k], move.Idle[link.Reader]
		if err := checkAge(t, link, age, resting); err != nil {
			return err
		}
		if least := p.leastAge(k); age < least && !resting {
			return &Violation{t, link.Reader, link.Source, fmt.Sprintf("at age %d, but its jitter allows %d to %d", age, least, link.Delay)}
		}
		if g.newest == nil || resting {
			continue
		}
		written := t - age
		if !g.unclipped {
			written = max(written, 0)
		}
		if written < g.newest[k] {
			return &Violation{t, link.Reader, link.Source,
				fmt.Sprintf("at age %d, older than a value that it has already read (fifo order)", age)}
		}
		g.newest[k] = written
	}
	free := p.Threads()
	for i, idle := range move.Idle {
		if g.rested[i]++; !idle {
			g.rested[i], free = 0, free-1
		}
		if free < 0 {
			return &Violation{t, i, -1, fmt.Sprintf("updates as well as %d others, but threads allows %d in all", p.Threads(), p.Threads())}
		}
		if gap := p.Gap(i); g.rested[i] > gap && gap != AnyGap {
			return restsTooLong(t, i, p.Gap(i))
		}
	}
	if free > 0 && p.spec.Draw == RandomDraw {
		return &Violation{t, slices.Index(move.Idle, true), -1, fmt.Sprintf("rests, but a random draw gives all %d threads an agent", p.Threads())}
	}
	return nil
}

// checkAge is Assumption 4, which bounds ages only at an agent's update times.
func checkAge(t int, link Link, age int, resting bool) error {
	if age < 0 || (age > link.Delay && !resting) {
		return ageOutOfRange(t, link, age)
	}
	return nil
}

func ageOutOfRange(t int, link Link, age int) error {
	return &Violation{t, link.Reader, link.Source,
		fmt.Sprintf("at age %d, but its delay allows 0 to %d (Assumption 4)", age, link.Delay)}
}

func restsTooLong(t, agent, gap int) error {
	rest := fmt.Sprintf("%d steps in a row", gap+1)
	if gap == 0 {
		rest = "1 step"
	}
	return &Violation{t, agent, -1, fmt.Sprintf("rests for %s, but its gap allows %d (Assumption 5)", rest, gap)}
}
