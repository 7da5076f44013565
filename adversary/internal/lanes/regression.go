package lanes

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"example.com/stalemate/reference"
)

// A bundle holds one number for each of so many samples.
type bundle [bundleSize]float64

const (
	// bundleSize gives a kernel four sums at once, so that none waits for the last addition.
	bundleSize = 16
	// Data is laid out in full unless under one entry in sparsest is set. Skipping the zeros is then as fast.
	sparsest = 6
	// mostBundles keeps that copy within 256 MB.
	mostBundles = 1 << 21
)

// A regression has the logistic or the least-squares loss, and its derivatives go over the samples in vectors.
// It rounds differently from the objective that it embeds.
type regression struct {
	*reference.Regression
	*kernels
	lipschitz *reference.Matrix
	// data has every column of each bundle of samples in turn, times any labels.
	data []bundle
	// targets are those of least squares, and nil for the logistic loss.
	targets []bundle
	// rooms holds the scratch of the calls, which may overlap.
	rooms sync.Pool
}

type room struct {
	misses, along []bundle
	sum           bundle
}

// Objective returns the problem's objective, or an equal one with faster derivatives.
func Objective(p *reference.Problem) reference.Objective {
	k, _ := fastest()
	f := p.Describe().Regression
	if f == nil || f.Loss() != reference.Logistic && f.Loss() != reference.LeastSquares {
		return p.Objective()
	}
	samples, n := f.A().Dims()
	if sparsest*f.A().Nonzeros() < samples*n || samples*n > mostBundles*bundleSize {
		return p.Objective()
	}
	return newRegression(f, p.Lipschitz(), k)
}

func newRegression(f *reference.Regression, lipschitz *reference.Matrix, k *kernels) *regression {
	samples, n := f.A().Dims()
	bundles := (samples + bundleSize - 1) / bundleSize
	l := &regression{Regression: f, kernels: k, lipschitz: lipschitz, data: make([]bundle, bundles*n)}
	labels := f.B()
	if f.Loss() == reference.LeastSquares {
		labels, l.targets = slices.Repeat([]float64{1}, samples), make([]bundle, bundles)
		for s, target := range f.B() {
			l.targets[s/bundleSize][s%bundleSize] = target
		}
	}
	for e := range f.A().Entries() {
		l.data[e.Row/bundleSize*n+e.Column][e.Row%bundleSize] = labels[e.Row] * e.Value
	}
	l.rooms.New = func() any { return &room{misses: make([]bundle, bundles), along: make([]bundle, bundles)} }
	return l
}

// Lipschitz spares a problem with the same blocks from finding L again.
func (l *regression) Lipschitz([]int) (*reference.Matrix, error) { return l.lipschitz, nil }

// Gradient implements [reference.Objective].
func (l *regression) Gradient(dst, x []float64, first int) {
	r, _ := l.rooms.Get().(*room)
	defer l.rooms.Put(r)
	l.findMisses(r, x)
	for k := range dst {
		dst[k] = l.Ridge()*x[first+k] - l.weighColumn(r, r.misses, first+k)
	}
}

// AddHessianProduct implements [reference.Curvature].
func (l *regression) AddHessianProduct(dst, x, v []float64, first int) {
	r, _ := l.rooms.Get().(*room)
	defer l.rooms.Put(r)
	l.combine(r.along, l.data[first:], l.Dim(), v)
	if l.targets == nil { // the curvature of least squares is 1
		l.findMisses(r, x)
		for b := range r.along {
			along := &r.along[b]
			for s, miss := range &r.misses[b] {
				along[s] *= miss * (1 - miss)
			}
		}
	}
	for j := range dst {
		dst[j] += l.weighColumn(r, r.along, j)
	}
	for k, weight := range v {
		dst[first+k] += l.Ridge() * weight
	}
}

// findMisses sets each sample's miss at x: the probability given to the other label, or else the residual.
func (l *regression) findMisses(r *room, x []float64) {
	l.combine(r.misses, l.data, l.Dim(), x)
	if l.targets == nil {
		l.misses(r.misses, &exponential)
	}
	for b := range l.targets {
		floats.SubTo(r.misses[b][:], l.targets[b][:], r.misses[b][:])
	}
}

// weighColumn returns the inner product of a column with a number for each sample, times the loss's weight.
func (l *regression) weighColumn(r *room, a []bundle, column int) float64 {
	l.correlate(a, l.data[column:], l.Dim(), &r.sum)
	total := 0.0
	for _, part := range &r.sum {
		total += part
	}
	return l.Weight() * total
}
