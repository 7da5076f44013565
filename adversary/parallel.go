package adversary

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// A meter reports progress within a part of the whole.
type meter struct {
	report   func(done float64)
	from, to float64
}

func newMeter(report func(float64)) meter {
	var lock sync.Mutex
	shown := 0.0
	return meter{to: 1, report: func(done float64) {
		lock.Lock()
		defer lock.Unlock()
		if report != nil && done > shown {
			shown = done
			report(done)
		}
	}}
}

func (m meter) at(done float64) float64 { return min(m.from+done*(m.to-m.from), m.to) }

func (m meter) show(done float64) { m.report(m.at(done)) }

func (m meter) part(from, to float64) meter { return meter{m.report, m.at(from), m.at(to)} }

// share returns the k-th of some equal parts.
func (m meter) share(k, parts int) meter {
	return m.part(float64(k)/float64(parts), float64(k+1)/float64(parts))
}

// each runs the tasks 0 to count−1 on all cores. Tasks must not depend on one another.
func (m meter) each(count int, task func(k int)) {
	var next, finished atomic.Int64
	var workers sync.WaitGroup
	for range min(count, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for k := int(next.Add(1)) - 1; k < count; k = int(next.Add(1)) - 1 {
				task(k)
				m.show(float64(finished.Add(1)) / float64(count))
			}
		})
	}
	workers.Wait()
}
