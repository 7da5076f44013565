package audited

import (
	"slices"
	"sync"

	"example.com/stalemate/properties/audit"
	"example.com/stalemate/reference"
)

// Solve gives each variable a goroutine, which never waits for the others to keep up.
func Solve(f reference.Objective, rate float64, updates int, recorder *audit.Recorder) []float64 {
	x := make([]float64, f.Dim())
	versions := make([]int, f.Dim()) // for the audit
	var lock sync.Mutex
	var running sync.WaitGroup
	for i := range x {
		running.Go(func() {
			gradient := make([]float64, 1)
			for range updates {
				lock.Lock()
				view := slices.Clone(x)
				read := slices.Clone(versions) // for the audit
				lock.Unlock()

				f.Gradient(gradient, view, i)

				lock.Lock()
				x[i] -= rate * gradient[0]
				versions[i]++                               // for the audit
				recorder.Record(i, versions[i], read, x[i]) // for the audit
				lock.Unlock()
			}
		})
	}
	running.Wait()
	return x
}
