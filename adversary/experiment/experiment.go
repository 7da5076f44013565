package experiment

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"example.com/stalemate/adversary"
	"example.com/stalemate/adversary/internal/search"
)

const (
	// Window is the number of steps for which the paper ran.
	Window = 500
	// Horizon is the number of steps after which a run that still moves is cut off.
	Horizon = 10_000

	maxInstances = 10_000
)

// Options adjust [Run].
type Options struct {
	Seed uint64
	// Instances is the number of problems to draw. Zero means 100.
	Instances int
	// Effort multiplies the adversary's work. Zero means 1.
	Effort float64
	// Progress is told the share that is done, from one goroutine at a time.
	Progress func(done float64)
}

// A Result sums up the instances, which are numbered from 0.
type Result struct {
	Instances int
	// Infrequent is the paper's setting. Slowest gives each rule the slowest
	// schedule that the adversary finds for it. In Straggler, agent 0's links
	// have the delay 20 and the others 0 to 2.
	Infrequent, Slowest, Straggler Comparison
	// Typical is the instance with the median speed-up over the stated global
	// rule in the paper's setting, or the lower of the middle two.
	Typical int
	// Stopped says that the context ended early, so there are fewer instances.
	Stopped bool
}

// A Comparison is the three rules in one setting. Local and Stated are at 0.95
// of their bounds. Printed is the global stepsize that the paper prints, 2.1e-4.
type Comparison struct{ Local, Stated, Printed Runs }

// Runs sums up one rule over all instances.
type Runs struct {
	// LeastStepsize and GreatestStepsize are over the agents of an instance.
	LeastStepsize, GreatestStepsize Spread
	// Stop is the step after which x never changes again. It is +Inf for a run
	// that still moves at the Horizon.
	Stop Spread
	// StopsInWindow and StopsInHorizon count the runs that have stopped by then.
	StopsInWindow, StopsInHorizon int
	// Settle is the step from which the cost stays within 1% of its last value.
	Settle Spread
	// Speedup is this rule's Settle divided by the local rule's, instance by instance.
	Speedup Spread
	// Sooner lists the instances on which this rule settles before the local rule.
	Sooner []int
	// Lower and Higher count the instances on which this rule's last cost is more
	// than 1% below or above the local rule's: f has many local minima.
	Lower, Higher int
	// Costs follows the typical instance, until its cost has all but stopped changing.
	Costs []Point
}

// A Spread is the median and the range of a figure over the instances.
type Spread struct{ Median, Least, Greatest float64 }

// A Point is the cost f(x(t)) at one step.
type Point struct {
	Step int
	Cost float64
}

// usualInstances is enough for a steady median.
const usualInstances = 100

// Run carries out the experiment on all cores. If ctx ends, it sums up the
// first instances that were finished, or returns ctx's error if there are none.
func Run(ctx context.Context, options Options) (*Result, error) {
	count, effort := cmp.Or(options.Instances, usualInstances), cmp.Or(options.Effort, 1)
	if count < 1 || count > maxInstances {
		return nil, fmt.Errorf("the number of instances is %d, but it must be from 1 to %d", count, maxInstances)
	}
	if !(effort > 0) || math.IsInf(effort, 0) {
		return nil, fmt.Errorf("the effort is %v, but it must be finite and positive", effort)
	}
	if effort*searchEffort > search.LargestEffort {
		tooMuch := fmt.Errorf("the effort is %v, but it must be at most %v", effort, search.LargestEffort/searchEffort)
		return nil, &adversary.OptionError{Option: "effort", Err: tooMuch}
	}

	trials := make([]*trial, count)
	var mutex sync.Mutex
	finished := 0
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for index := 0; index < count && running.Err() == nil; index++ {
		group.Go(func() (err error) {
			if trials[index], err = runTrial(running, options.Seed, index, effort); err != nil {
				return err
			}
			mutex.Lock()
			defer mutex.Unlock()
			if finished++; options.Progress != nil {
				options.Progress(float64(finished) / float64(count))
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil && ctx.Err() == nil {
		return nil, err
	}

	// Keeping later instances too would favour those that run quickly.
	kept := 0
	for kept < count && trials[kept] != nil {
		kept++
	}
	if kept == 0 {
		return nil, ctx.Err()
	}
	result := summarise(trials[:kept])
	result.Stopped = kept < count
	return result, nil
}
