// Package progress shares a search's work among the cores, and reports how much of it is done.
package progress

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// A Bar is a part of the whole work. Each phase of a search gets one, and reports from 0
// to 1 within it. It steers nothing. The zero Bar reports to nobody.
type Bar struct {
	report   func(done float64)
	from, to float64
}

// New returns the whole bar. Calls of report, which may be nil, rise and do not overlap.
func New(report func(done float64)) Bar {
	if report == nil {
		return Bar{}
	}
	var mutex sync.Mutex
	shown := 0.0
	rising := func(done float64) {
		mutex.Lock()
		defer mutex.Unlock()
		if done > shown {
			shown = done
			report(done)
		}
	}
	return Bar{report: rising, to: 1}
}

func (b Bar) at(done float64) float64 {
	return min(b.from+done*(b.to-b.from), b.to)
}

// Show reports that a share of this bar's work is done.
func (b Bar) Show(done float64) {
	if b.report != nil {
		b.report(b.at(done))
	}
}

// Part returns the bar of the work between two shares of this one.
func (b Bar) Part(from, to float64) Bar {
	return Bar{report: b.report, from: b.at(from), to: b.at(to)}
}

// Share returns the k-th of some equal parts.
func (b Bar) Share(k, parts int) Bar {
	return b.Part(float64(k)/float64(parts), float64(k+1)/float64(parts))
}

// Each runs the jobs 0 to count−1 on all cores. Jobs must not depend on one another. None
// is begun once the context has ended, so the caller must allow for jobs that were not done.
func (b Bar) Each(ctx context.Context, count int, job func(k int)) {
	var begun, finished atomic.Int64
	work := func() {
		for ctx.Err() == nil {
			k := int(begun.Add(1)) - 1
			if k >= count {
				return
			}
			job(k)
			b.Show(float64(finished.Add(1)) / float64(count))
		}
	}
	var workers sync.WaitGroup
	for range min(count, runtime.GOMAXPROCS(0)) {
		workers.Go(work)
	}
	workers.Wait()
}
