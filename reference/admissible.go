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
	return p.play(schedule, steps, func(int, Move, []int) bool { return true })
}

// CheckRepeated is [Problem.CheckSchedule] for all time.
func (p *Problem) CheckRepeated(r *Recorded) error {
	if err := r.checkShape(p); err != nil {
		return err
	}
	// Two passes show every rest, and every pair of successive reads, that spans the seam.
	guard := newGuard(p, r)
	guard.unclipped = true
	if err := guard.play(r, 2*len(r.Ages), func(int, Move, []int) bool { return true }); err != nil {
		return err
	}
	for i, since := range guard.restsSince {
		does := since > 0
		switch {
		case !does && p.Gap(i) == AnyGap:
			return &Violation{0, i, -1, "never updates, but its rests must have some bound (Assumption 5)"}
		case !does:
			return restsTooLong(p.Gap(i), i, p.Gap(i))
		}
	}
	return nil
}

// A visitor is shown the move of step t, and the agents that update in it.
type visitor func(t int, move Move, working []int) (goOn bool)

// play hands the first moves of a schedule to visit, until that returns false
// or a move is not admissible.
func (p *Problem) play(schedule Schedule, steps int, visit visitor) error {
	return newGuard(p, schedule).play(schedule, steps, visit)
}

// A guard follows a schedule and remembers what admissibility depends on.
type guard struct {
	p *Problem
	// restsSince holds the step after each agent's last update, or 0 before its first.
	restsSince []int
	// due counts the agents that must update at each step to keep their gaps. It is nil without
	// a thread limit, where a look at every agent costs no more than the updates may.
	due map[int]int
	// watched holds the places of the links that can be stale, in order, or is nil for all.
	watched []int
	// generated says that the schedule is this package's own, which sets no ages for agents that rest.
	generated bool
	// newest holds the time of the last value read on each link, under FIFO.
	newest []int
	// unclipped tells apart reads from before time 0, as later passes of a repeated schedule will.
	unclipped bool
}

func newGuard(p *Problem, schedule Schedule) *guard {
	g := &guard{p: p, restsSince: make([]int, p.Agents())}
	if p.rota != nil {
		g.due = map[int]int{}
		for _, gap := range p.spec.Gaps {
			g.due[gap]++
		}
	}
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

func (g *guard) play(schedule Schedule, steps int, visit visitor) error {
	if err := guarded.Check("the check of a schedule", g.p.features); err != nil {
		return err
	}
	if schedule == nil {
		return errors.New("the schedule is missing")
	}
	if steps < 0 {
		return fmt.Errorf("the number of steps is %d, but it cannot be negative", steps)
	}
	moves, err := g.p.steps(schedule)
	if err != nil || steps == 0 {
		return err
	}
	g.watch(schedule)
	t := 0
	for move, working := range moves {
		if err := g.admit(t, move, working); err != nil {
			return err
		}
		if !visit(t, move, working) || t+1 == steps {
			return nil
		}
		t++
	}
	return fmt.Errorf("the schedule ends after %d of %d steps", t, steps)
}

// watch leaves out the links that a well-formed [Recorded] schedule does not list, and so
// always reads fresh, unless jitter may forbid that.
func (g *guard) watch(schedule Schedule) {
	_, g.generated = schedule.(generated)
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

func (g *guard) admit(t int, move Move, working []int) error {
	p := g.p
	if len(move.Ages) != len(p.links) || len(move.Idle) != p.Agents() {
		return fmt.Errorf("step %d: the move is for %d links and %d agents, but there are %d and %d",
			t, len(move.Ages), len(move.Idle), len(p.links), p.Agents())
	}
	if err := g.admitReads(t, move, working); err != nil {
		return err
	}
	threads := p.Threads()
	if len(working) > threads {
		return &Violation{t, working[threads], -1, fmt.Sprintf("updates as well as %d others, but threads allows %d in all", threads, threads)}
	}
	if len(working) < threads && p.spec.Draw == RandomDraw {
		return &Violation{t, slices.Index(move.Idle, true), -1, fmt.Sprintf("rests, but a random draw gives all %d threads an agent", threads)}
	}
	return g.admitRests(t, working)
}

// admitReads checks the age of each link that the schedule may have set.
func (g *guard) admitReads(t int, move Move, working []int) error {
	switch {
	case g.generated:
		for _, i := range working {
			from, to := g.p.LinksOf(i)
			if err := g.admitAges(t, move, from, to); err != nil {
				return err
			}
		}
	case g.watched != nil:
		for _, k := range g.watched {
			if err := g.admitAges(t, move, k, k+1); err != nil {
				return err
			}
		}
	default:
		return g.admitAges(t, move, 0, len(g.p.links))
	}
	return nil
}

// admitAges checks the links in the places from:to.
func (g *guard) admitAges(t int, move Move, from, to int) error {
	p := g.p
	for k := from; k < to; k++ {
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
	return nil
}

// admitRests is Assumption 5.
func (g *guard) admitRests(t int, working []int) error {
	gaps := g.p.spec.Gaps
	for _, i := range working {
		if g.due != nil {
			g.due[g.restsSince[i]+gaps[i]]--
			g.due[t+1+gaps[i]]++
		}
		g.restsSince[i] = t + 1
	}
	if g.due != nil && g.due[t] == 0 {
		delete(g.due, t)
		return nil
	}
	for i, gap := range gaps {
		if t+1-g.restsSince[i] > gap {
			return restsTooLong(t, i, gap)
		}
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
