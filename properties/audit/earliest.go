package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
)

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
// It leaves out those that come after a version that a kill lost.
func earliestSteps(ctx context.Context, l *log, x index, missing loss) ([][]int32, error) {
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
	kept := 0
	for _, steps := range s.steps {
		kept += len(steps)
	}
	if agent := s.findCircle(); agent != none {
		return nil, cmp.Or(missing.err, s.circle(agent))
	}
	if missing.err != nil && !missing.fromKill(l, kept) {
		return nil, missing.err
	}
	return s.steps, nil
}

// hasNext reports whether the history holds an agent's next update.
func (s *sorter) hasNext(agent int32) bool {
	done := len(s.steps[agent])
	return done < len(s.index[agent]) && s.index[agent][done] != none
}

func (s *sorter) awaited(agent int32) name { return s.reads[agent][s.passed[agent]] }

// findCircle follows the waits from each agent that is stuck. It returns an
// agent at which they come round, or none if all end at a missing version.
func (s *sorter) findCircle() int32 {
	reachedFrom := slices.Repeat([]int32{none}, len(s.index))
	for first := range int32(len(s.index)) {
		i := first
		for ; s.hasNext(i) && reachedFrom[i] == none; i = s.awaited(i).agent {
			reachedFrom[i] = first
		}
		if reachedFrom[i] == first {
			return i
		}
	}
	return none
}

// advance places an agent's next update, or else reports false and makes it wait.
func (s *sorter) advance(agent int32) bool {
	done := len(s.steps[agent])
	if !s.hasNext(agent) {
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

// circle describes the waits that lead from an agent back to it.
func (s *sorter) circle(agent int32) error {
	const shown = 4
	var parts []string
	for i := agent; ; {
		r, read := s.next(i), s.awaited(i)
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
