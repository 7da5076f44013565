package adversary

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// A progress is a part of the whole work, within which to report how much is done.
type progress struct {
	report   func(done float64)
	from, to float64
}

// Where each phase ends on its bar. These steer nothing.
const beforeShrinking, afterPlain, afterSweeps, afterModes = 0.9, 0.05, 0.8, 0.3

func newProgress(report func(float64)) progress {
	var mutex sync.Mutex
	shown := 0.0
	return progress{to: 1, report: func(done float64) {
		mutex.Lock()
		defer mutex.Unlock()
		if report != nil && done > shown {
			shown = done
			report(done)
		}
	}}
}

func (p progress) at(done float64) float64 { return min(p.from+done*(p.to-p.from), p.to) }

func (p progress) show(done float64) { p.report(p.at(done)) }

func (p progress) part(from, to float64) progress { return progress{p.report, p.at(from), p.at(to)} }

// share returns the k-th of some equal parts.
func (p progress) share(k, parts int) progress {
	return p.part(float64(k)/float64(parts), float64(k+1)/float64(parts))
}

// each runs the tasks 0 to count−1 on all cores. Tasks must not depend on one another.
func (p progress) each(count int, task func(k int)) {
	var next, finished atomic.Int64
	var workers sync.WaitGroup
	for range min(count, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for k := int(next.Add(1)) - 1; k < count; k = int(next.Add(1)) - 1 {
				task(k)
				p.show(float64(finished.Add(1)) / float64(count))
			}
		})
	}
	workers.Wait()
}
