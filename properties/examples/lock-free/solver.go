package main

import (
	"encoding/json"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

// A block is one version of one agent's variables. It is never changed.
type block struct {
	version int
	value   []float64
}

// An update is one line of the history. An agent is a block here, not a thread.
type update struct {
	Agent   int         `json:"agent"`
	Version int         `json:"version"`
	Read    map[int]int `json:"read"`
	Value   []float64   `json:"value"`
}

// A memory is the x that all threads share. A version and its value are read in one piece.
type memory struct {
	problem  *reference.Problem
	stepsize float64
	blocks   []atomic.Pointer[block]
}

// solve has each thread update blocks at random, and writes the history.
func solve(p *reference.Problem, stepsize float64, threads, updates int, history io.Writer) error {
	m, start := &memory{p, stepsize, make([]atomic.Pointer[block], p.Agents())}, p.Start()
	for i := range m.blocks {
		from, to := p.Block(i)
		m.blocks[i].Store(&block{0, start[from:to]})
	}
	// Each thread keeps its own log, so that recording does not synchronise them.
	logs := make([][]update, threads)
	var running sync.WaitGroup
	for thread := range threads {
		running.Go(func() {
			view := make([]float64, p.Dim())
			for range updates {
				u, finite := m.update(rand.IntN(p.Agents()), view)
				if !finite {
					return
				}
				logs[thread] = append(logs[thread], u)
			}
		})
	}
	running.Wait()
	lines := json.NewEncoder(history)
	for _, u := range slices.Concat(logs...) {
		if err := lines.Encode(u); err != nil {
			return err
		}
	}
	return nil
}

// update reads, computes a gradient, and adds the step to whatever block i holds
// by then. Other threads write in the meantime, to block i too. A value that has
// overflowed is not written.
func (m *memory) update(i int, view []float64) (u update, finite bool) {
	p := m.problem
	sources, _ := p.Lipschitz().Row(i)
	read := make(map[int]int, len(sources))
	for _, j := range sources {
		seen := m.blocks[j].Load()
		from, _ := p.Block(j)
		copy(view[from:], seen.value)
		read[j] = seen.version
	}
	from, to := p.Block(i)
	gradient := make([]float64, to-from)
	p.Objective().Gradient(gradient, view, from)
	for {
		current := m.blocks[i].Load()
		next := &block{current.version + 1, make([]float64, to-from)}
		for k, slope := range gradient {
			next.value[k] = current.value[k] - m.stepsize*slope
			if l1 := p.L1(); l1 != nil {
				next.value[k] = math.Copysign(max(math.Abs(next.value[k])-m.stepsize*l1[from+k], 0), next.value[k])
			}
		}
		p.Set(i).Project(next.value)
		if length := floats.Norm(next.value, 1); math.IsNaN(length) || math.IsInf(length, 0) {
			return update{}, false
		}
		// A plain store would overwrite an update made since the load.
		if m.blocks[i].CompareAndSwap(current, next) {
			return update{i, next.version, read, next.value}, true
		}
	}
}
