package fuzz

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/stalemate/reference"
)

// A tape turns bytes into choices. Past its end every choice is the first.
type tape []byte

func (b *tape) next() int {
	if len(*b) == 0 {
		return 0
	}
	value := (*b)[0]
	*b = (*b)[1:]
	return int(value)
}

func (b *tape) below(n int) int { return b.next() % n }

// signed returns a multiple of ⅛ from −16 to 16.
func (b *tape) signed() float64 { return float64(int8(b.next())) / 8 }

func pick[T any](b *tape, options ...T) T { return options[b.below(len(options))] }

// randomTapes returns the same byte strings each time, of all lengths up to longest.
func randomTapes(count, longest int) []tape {
	random := rand.New(rand.NewPCG(1, 2))
	tapes := make([]tape, count)
	for k := range tapes {
		for range random.IntN(longest + 1) {
			tapes[k] = append(tapes[k], byte(random.UintN(256)))
		}
	}
	return tapes
}

// must is for calls that cannot fail unless the decoder is wrong.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// additions are those that a case has, one bit each.
type additions int

const (
	withL1 additions = 1 << iota
	withOwnDelays
	withThreads
	withMean
	withVariableStepsizes
	withMomentum
	withJitter
	withRandomDraws // counts only beside withThreads
)

// problem decodes 1 to 4 agents, with any objective and sets, such that f is bounded below.
func (b *tape) problem(agents int, with additions) *reference.Problem {
	spec := reference.Spec{Blocks: make([]int, agents)}
	kind, n := b.below(2+len(reference.Losses())), 0
	if with&withMean != 0 {
		kind = 2 + kind%len(reference.Losses())
	}
	indefinite := kind == 1
	var delays []reference.Entry
	for i := range spec.Blocks {
		spec.Blocks[i] = pick(b, 1, 1, 2, 3)
		n += spec.Blocks[i]
		spec.Sets, spec.Gaps = append(spec.Sets, b.set(spec.Blocks[i], indefinite, with&(withL1|withVariableStepsizes) != 0)), append(spec.Gaps, b.below(4))
		for j := range spec.Blocks {
			if i != j || with&withOwnDelays != 0 {
				delays = append(delays, reference.Entry{Row: i, Column: j, Value: float64(b.below(7))})
			}
		}
	}
	spec.Delays = must(reference.NewMatrix(len(spec.Blocks), len(spec.Blocks), delays))
	for k := 0; k < n && with&withL1 != 0; k++ {
		spec.L1 = append(spec.L1, math.Abs(0.3+b.signed()))
	}
	if with&withThreads != 0 {
		spec.Threads = 1 + b.below(agents)
		if spec.Gaps = nil; b.below(2) == 1 {
			spec.Gaps = slices.Repeat([]int{(agents-1)/spec.Threads + b.below(3)}, agents)
		}
		if with&withRandomDraws != 0 {
			spec.Gaps, spec.Draw = nil, reference.RandomDraw
		}
	}
	if with&withMomentum != 0 {
		spec.Momentum = b.momentum(agents)
	}
	if with&withJitter != 0 {
		b.addJitter(&spec, agents)
	}
	rows, targets := make([][]float64, n), make([]float64, n)
	for k := range rows {
		for range n {
			rows[k] = append(rows[k], 1+b.signed())
		}
		targets[k] = b.signed()
	}
	if kind < 2 {
		spec.Objective = quadratic(rows, targets, indefinite)
		return must(reference.NewProblem(spec))
	}
	loss := reference.Losses()[kind-2]
	for k := range targets {
		if loss.Facts().Labels {
			targets[k] = math.Copysign(1, targets[k])
		}
	}
	f := must(reference.NewRegression(loss, must(reference.DenseMatrix(rows)), targets, pick(b, 0, 0.5)))
	if spec.Objective = f; with&withMean != 0 {
		spec.Objective = f.Mean()
	}
	return must(reference.NewProblem(spec))
}

// momentum decodes one β for all agents, or one for each.
func (b *tape) momentum(agents int) []float64 {
	momentum := make([]float64, pick(b, 1, agents))
	for i := range momentum {
		momentum[i] = pick(b, 0.5, 0.9, 0.25, 0.7, 0.99, 0)
	}
	return momentum
}

// addJitter decodes one jitter for all links, or one for each.
func (b *tape) addJitter(spec *reference.Spec, agents int) {
	spec.Jitter, spec.Jitters = new(b.below(3)), nil
	if b.below(2) == 0 {
		return
	}
	table := make([][]float64, agents)
	for i := range table {
		for range agents {
			table[i] = append(table[i], float64(b.below(4)))
		}
	}
	spec.Jitter, spec.Jitters = nil, must(reference.DenseMatrix(table))
}

// quadratic returns Q = A + A' and r = v, or else Q = A'A and r = A'v. The entries are short enough to make both exact.
func quadratic(a [][]float64, v []float64, indefinite bool) reference.Objective {
	q, r := make([][]float64, len(v)), make([]float64, len(v))
	for i := range q {
		q[i] = make([]float64, len(v))
		for j := range q {
			if indefinite {
				q[i][j], r[i] = a[i][j]+a[j][i], v[i]
				continue
			}
			r[i] += a[j][i] * v[j]
			for k := range a {
				q[i][j] += a[k][i] * a[k][j]
			}
		}
	}
	return must(reference.NewQuadratic(must(reference.DenseMatrix(q)), r))
}

func (b *tape) set(dim int, bounded, separable bool) reference.Set {
	kind, size := b.below(4), float64(1+b.below(32))/4
	switch {
	case kind == 0 && !bounded:
		return reference.Space{}
	case kind == 2 && !separable:
		return reference.Ball{Radius: size}
	case kind == 3 && !separable:
		return reference.Simplex{Total: size}
	}
	box := reference.Box{Lower: make([]float64, dim), Upper: make([]float64, dim)}
	for k := range dim {
		box.Lower[k], box.Upper[k] = -size, size/float64(k+1)
	}
	return box
}

// schedule decodes 1 to 48 rows, one byte for each choice. A choice that would
// break an assumption is bent until it does not, also when the rows repeat.
func (b *tape) schedule(p *reference.Problem) *reference.Recorded {
	r := &reference.Recorded{}
	for _, link := range p.Links() {
		r.Links = append(r.Links, [2]int{link.Reader, link.Source})
	}
	rested, rounds := make([]int, p.Agents()), (p.Agents()-1)/p.Threads()+1
	for t := 0; t == 0 || t%rounds != 0 || (t < 48 && len(*b) > 0); t++ {
		ages, idle := make([]int, len(r.Links)), []int{}
		for k, link := range p.Links() {
			least := p.LeastAge(link.Reader, link.Source)
			ages[k] = least + b.below(link.Delay-least+1)
		}
		// Every agent has a turn in the first round. With a thread limit and gaps, it has one in each.
		wishes, free := b.next(), p.Threads()
		if p.Spec().Draw == reference.RandomDraw {
			wishes = 0 // no thread stays free
		}
		hasTurn := func(i int) bool {
			return t%rounds == i/p.Threads() && (t < rounds || (rounds > 1 && p.Gap(i) != reference.AnyGap))
		}
		for i := range rested {
			if hasTurn(i) {
				free--
			}
		}
		for i := range rested {
			switch rested[i]++; {
			case hasTurn(i):
				rested[i] = 0
			case free > 0 && (wishes>>i&1 == 0 || rested[i] > p.Gap(i)):
				rested[i], free = 0, free-1
			default:
				idle = append(idle, i)
			}
		}
		r.Ages, r.Idle = append(r.Ages, ages), append(r.Idle, idle)
	}
	return r
}

// run decodes a run whose stepsizes are under the bound.
func (b *tape) run() reference.Run {
	first, second := b.next(), b.next()
	with := additions(first >> 3)
	if first&4 == 0 { // half of all cases have none of these five
		with = 0
	}
	// Each of the others takes two bits, and comes one time in four.
	for k, addition := range []additions{withMomentum, withJitter, withRandomDraws} {
		if second>>(2*k)&3 == 3 {
			with |= addition
		}
	}
	p := b.problem(1+first%4, with)
	run := reference.Run{Problem: p, Stepsizes: p.ThreadRule(1), Start: make([]float64, p.Dim())}
	if with&withVariableStepsizes != 0 {
		run.Stepsizes = slices.Clone(p.VariableStepsizes(run.Stepsizes))
	}
	for i := range run.Stepsizes {
		run.Stepsizes[i] *= pick(b, 0.999, 0.9, 0.5, 0.1, 1e-3, 1e-6, 1-0x1p-30)
	}
	for k := range run.Start {
		run.Start[k] = 0.7 + b.signed()
	}
	p.Project(run.Start)
	run.Schedule = b.schedule(p)
	return run
}

func TestEveryTapeDecodesToAnAdmissibleRun(t *testing.T) {
	const count = 300
	moving, stale, resting, added := 0, 0, 0, map[string]int{}
	for _, b := range append(randomTapes(count, 300), nil) {
		run := b.run()
		schedule := run.Schedule.(*reference.Recorded)
		if step := firstBreach(run.Problem, schedule, forever(schedule), true); step >= 0 {
			t.Fatalf("step %d of %+v is not admissible", step, schedule)
		}
		end := must(run.Observe(t.Context(), len(schedule.Ages), nil))
		for k := range end {
			if end[k] != run.Start[k] {
				moving++
				break
			}
		}
		p := run.Problem
		f, isRegression := p.Objective().(*reference.Regression)
		for name, has := range map[string]bool{
			"l1": p.L1() != nil, "own delays": p.Spec().OwnDelays != nil, "threads": p.Threads() < p.Agents(),
			"mean": isRegression && f.Weight() != 1, "a stepsize per variable": len(run.Stepsizes) > p.Agents(),
			"momentum": p.Spec().Momentum != nil, "jitter": p.LeastAges() != nil,
		} {
			if has {
				added[name]++
			}
		}
		last := len(schedule.Ages) - 1
		if len(schedule.Links) > 0 && schedule.Ages[last/2][0] > 0 {
			stale++
		}
		if len(schedule.Idle[last/2]) > 0 {
			resting++
		}
	}
	if len(added) < 7 || slices.Min(slices.Collect(maps.Values(added))) < count/20 {
		t.Errorf("the additions in %d runs are %v", count, added)
	}
	if moving < count*3/4 || stale < count/4 || resting < count/4 {
		t.Errorf("of %d runs, %d move, %d read a stale value halfway and %d rest there", count, moving, stale, resting)
	}
}
