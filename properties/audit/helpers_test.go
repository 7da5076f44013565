package audit

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"example.com/stalemate/reference"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// ring is a convex quadratic in which each agent reads those up to reach places away.
func ring(agents, reach, delay, gap int) *reference.Problem {
	random := rand.New(rand.NewPCG(1, 1))
	var entries []reference.Entry
	r, start := make([]float64, agents), make([]float64, agents)
	for i := range agents {
		r[i], start[i] = random.NormFloat64(), random.NormFloat64()
		entries = append(entries, reference.Entry{Row: i, Column: i, Value: 2*float64(reach) + 0.1})
		for k := 1; k <= reach; k++ {
			j, value := (i+k)%agents, 0.5+random.Float64()/2
			entries = append(entries, reference.Entry{Row: i, Column: j, Value: value}, reference.Entry{Row: j, Column: i, Value: value})
		}
	}
	f := must(reference.NewQuadratic(must(reference.NewMatrix(agents, agents, entries)), r))
	return must(reference.NewProblem(reference.Spec{Objective: f, Delay: delay, Gaps: slices.Repeat([]int{gap}, agents), Start: start}))
}

// declaring returns p with other bounds.
func declaring(p *reference.Problem, delay, gap int) *reference.Problem {
	spec := p.Spec()
	spec.Delays, spec.Delay, spec.Gaps = nil, delay, slices.Repeat([]int{gap}, p.Agents())
	return must(reference.NewProblem(spec))
}

// recordRun hands each line of a reference run to emit. Alter, if not nil, may
// change the value that is recorded, but not the one that the run goes on with.
func recordRun(tb testing.TB, run reference.Run, steps int, alter func(agent, version int, value []float64), emit func(line []byte)) {
	tb.Helper()
	p := run.Problem
	depth := p.LongestDelay() + 2
	versions := make([][]int, depth)
	for k := range versions {
		versions[k] = make([]int, p.Agents())
	}
	var line []byte
	_, err := run.Observe(tb.Context(), steps, func(s reference.Step) bool {
		after := versions[(s.Time+1)%depth]
		copy(after, versions[s.Time%depth])
		for i, idle := range s.Move.Idle {
			if idle {
				continue
			}
			after[i]++
			line = strconv.AppendInt(append(line[:0], `{"agent": `...), int64(i), 10)
			line = append(strconv.AppendInt(append(line, `, "version": `...), int64(after[i]), 10), `, "read": {`...)
			first, end := p.LinksOf(i)
			for k := first; k < end; k++ {
				j := p.Links()[k].Source
				line = append(strconv.AppendInt(append(line, '"'), int64(j), 10), `": `...)
				line = append(strconv.AppendInt(line, int64(versions[max(0, s.Time-s.Move.Ages[k])%depth][j]), 10), ", "...)
			}
			line = append(bytes.TrimSuffix(line, []byte(", ")), `}, "value": [`...)
			from, to := p.Block(i)
			value := slices.Clone(s.After[from:to])
			if alter != nil {
				alter(i, after[i], value)
			}
			for _, number := range value {
				line = append(strconv.AppendFloat(line, number, 'g', -1, 64), ',')
			}
			emit(append(line[:len(line)-1], "]}\n"...))
		}
		return true
	})
	if err != nil {
		tb.Fatal(err)
	}
}

// shuffledHistory returns the lines of a run in a random order.
func shuffledHistory(tb testing.TB, run reference.Run, steps int, alter func(agent, version int, value []float64)) []byte {
	tb.Helper()
	var lines [][]byte
	recordRun(tb, run, steps, alter, func(line []byte) { lines = append(lines, slices.Clone(line)) })
	rand.New(rand.NewPCG(2, 2)).Shuffle(len(lines), func(a, b int) { lines[a], lines[b] = lines[b], lines[a] })
	return slices.Concat(lines...)
}

func runOf(p *reference.Problem, scale float64, schedule reference.Schedule) reference.Run {
	return reference.Run{Problem: p, Stepsizes: p.LocalRule(scale), Start: p.Start(), Schedule: schedule}
}

func mustAudit(tb testing.TB, p *reference.Problem, stepsizes []float64, history []byte) *Report {
	tb.Helper()
	r, err := Check(tb.Context(), p, stepsizes, bytes.NewReader(history), Options{})
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

// uneven is a random schedule in which each agent has its own pace, and changes it now and then.
func uneven(p *reference.Problem, steps int, seed uint64) *reference.Recorded {
	random := rand.New(rand.NewPCG(seed, 3))
	s := must(reference.Record(p, reference.Random(seed), steps))
	s.Idle = make([][]int, steps)
	for i := range p.Agents() {
		rested, laziness := 0, random.Float64()
		for t := range steps {
			if random.IntN(100) == 0 {
				laziness = random.Float64()
			}
			if rested++; rested <= p.Gap(i) && random.Float64() < 1.3*laziness {
				s.Idle[t] = append(s.Idle[t], i)
			} else {
				rested = 0
			}
		}
	}
	return s
}
