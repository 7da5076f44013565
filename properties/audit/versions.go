package audit

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// An index finds each version's record: index[agent][version−1].
type index [][]int32

func (x index) has(n name) bool { return int(n.version) <= len(x[n.agent]) }

// buildIndex requires each agent's versions to be 1, 2, 3, … and every read to
// be of one of them. One version may be absent if the last line was cut short.
// That gets a record with no reads and no value.
func buildIndex(ctx context.Context, l *log) (index, error) {
	counts := make([]int, l.problem.Agents())
	for k := range int32(l.count) {
		counts[l.record(k).agent]++
	}
	// One spare place shows a missing version, however large the others claim to be.
	x := make(index, len(counts))
	for i, count := range counts {
		x[i] = slices.Repeat([]int32{-1}, count+1)
	}
	newest := make([]*record, len(counts))
	for k := range int32(l.count) {
		r := l.record(k)
		if newest[r.agent] == nil || r.version > newest[r.agent].version {
			newest[r.agent] = r
		}
		if !x.has(r.name) {
			continue
		}
		if other := x[r.agent][r.version-1]; other >= 0 {
			return nil, badLine(r.line, "agent %d's version %d is repeated: it is also on line %d", r.agent, r.version, l.record(other).line)
		}
		x[r.agent][r.version-1] = k
	}
	mayLose := l.cutLine != 0
	lose := func(n name) int32 {
		mayLose = false
		l.append(record{name: n, line: l.cutLine})
		return int32(l.count - 1)
	}
	for i, count := range counts {
		hole := slices.Index(x[i], -1)
		switch {
		case hole == count && (count == 0 || int(newest[i].version) == count):
			x[i] = x[i][:count]
		case mayLose && int(newest[i].version) == count+1:
			x[i][hole] = lose(name{int32(i), int32(hole + 1)})
		default:
			return nil, badLine(0, "agent %d's version %d is missing, although line %d has its version %d", i, hole+1, newest[i].line, newest[i].version)
		}
	}
	var reads []name
	for k := range int32(l.count) {
		if k%contextStride == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		r := l.record(k)
		reads = l.appendReads(reads[:0], r)
		for _, read := range reads {
			last := len(x[read.agent])
			if mayLose && int(read.version) == last+1 {
				x[read.agent] = append(x[read.agent], lose(read))
			} else if !x.has(read) {
				return nil, badLine(r.line, "agent %d's version %d reads agent %d's version %d, which was never written: its last is %d",
					r.agent, r.version, read.agent, read.version, last)
			}
		}
	}
	return x, nil
}

// A sorter finds the earliest step at which each update can have happened.
type sorter struct {
	log   *log
	index index
	// steps holds the steps found so far: steps[agent][version−1].
	steps [][]int32
	// An agent waits at one read of its next update, having passed those before it.
	reads  [][]name
	passed []int
	// waiting holds the agents that wait for each version, as a list linked through behind.
	waiting map[name]int32
	behind  []int32
}

// earliestSteps puts each update one step after the latest that it depends on.
func earliestSteps(ctx context.Context, l *log, x index) ([][]int32, error) {
	s := &sorter{l, x, make([][]int32, len(x)), make([][]name, len(x)), make([]int, len(x)), map[name]int32{}, make([]int32, len(x))}
	var ready []int32
	for i := range x {
		s.steps[i] = make([]int32, 0, len(x[i]))
		ready = append(ready, int32(i))
	}
	for turn := 0; len(ready) > 0; turn++ {
		if turn%contextStride == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		agent := ready[len(ready)-1]
		if !s.advance(agent) {
			ready = ready[:len(ready)-1]
			continue
		}
		made := name{agent, int32(len(s.steps[agent]))}
		if first, found := s.waiting[made]; found {
			delete(s.waiting, made)
			// The agent stays on top, so it is ready or waiting but never both.
			ready = ready[:len(ready)-1]
			for i := first; i >= 0; i = s.behind[i] {
				ready = append(ready, i)
			}
			ready = append(ready, agent)
		}
	}
	for i := range x {
		if len(s.steps[i]) < len(x[i]) {
			return nil, s.circle(int32(i))
		}
	}
	return s.steps, nil
}

// advance places an agent's next update, or else reports false and makes it wait.
func (s *sorter) advance(agent int32) bool {
	done := len(s.steps[agent])
	if done == len(s.index[agent]) {
		return false
	}
	if len(s.reads[agent]) == 0 {
		s.reads[agent] = append(s.log.appendReads(s.reads[agent], s.next(agent)), name{agent, int32(done)})
	}
	reads := s.reads[agent]
	for ; s.passed[agent] < len(reads); s.passed[agent]++ {
		if read := reads[s.passed[agent]]; int(read.version) > len(s.steps[read.agent]) {
			s.behind[agent] = -1
			if first, found := s.waiting[read]; found {
				s.behind[agent] = first
			}
			s.waiting[read] = agent
			return false
		}
	}
	step := int32(0)
	for _, read := range reads {
		if read.version > 0 {
			step = max(step, s.steps[read.agent][read.version-1]+1)
		}
	}
	s.steps[agent], s.reads[agent], s.passed[agent] = append(s.steps[agent], step), reads[:0], 0
	return true
}

func (s *sorter) next(agent int32) *record { return s.log.record(s.index[agent][len(s.steps[agent])]) }

// circle follows the waits from an agent that is stuck until they come round.
func (s *sorter) circle(agent int32) error {
	awaited := func(i int32) name { return s.reads[i][s.passed[i]] }
	for range s.index {
		agent = awaited(agent).agent
	}
	const shown = 4
	var parts []string
	for i := agent; ; {
		r, read := s.next(i), awaited(i)
		part := fmt.Sprintf("agent %d's version %d (line %d) reads agent %d's version %d", i, r.version, r.line, read.agent, read.version)
		if earlier := s.next(read.agent).version; earlier != read.version {
			part += fmt.Sprintf(", which comes after its version %d", earlier)
		}
		parts = append(parts, part)
		if i = read.agent; i == agent {
			break
		}
	}
	if len(parts) > shown {
		parts = append(parts[:shown], fmt.Sprintf("and %d more lead back to the first", len(parts)-shown))
	}
	return badLine(s.next(agent).line, "the dependence is circular: %s", strings.Join(parts, "; "))
}
