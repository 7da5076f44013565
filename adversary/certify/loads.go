package certify

import (
	"math"
	"slices"

	"example.com/stalemate/reference"
)

// storedLoads is the most entries that are kept. Past it memory matters more, and each row is worked out when needed.
const storedLoads = 1 << 20

// loads is the matrix |norms|∘(1 + D + D')/2, for the norms L or Q.
type loads struct {
	p       *reference.Problem
	norms   *reference.Matrix
	agents  []int // by row
	stored  [][]float64
	scratch []float64
}

// newLoads returns nil if an entry overflows.
func newLoads(p *reference.Problem, norms *reference.Matrix) *loads {
	n, _ := norms.Dims()
	w := &loads{p: p, norms: norms, agents: p.Owners(n)}
	for k := range n {
		_, values := w.Row(k)
		if slices.Contains(values, math.Inf(1)) {
			return nil
		}
		if norms.Nonzeros() <= storedLoads {
			w.stored = append(w.stored, slices.Clone(values))
		}
	}
	return w
}

func (w *loads) Nonzeros() int { return w.norms.Nonzeros() }

// Row is like [reference.Matrix.Row], but the values last only until the next call.
func (w *loads) Row(k int) (columns []int, values []float64) {
	columns, norms := w.norms.Row(k)
	if k < len(w.stored) {
		return columns, w.stored[k]
	}
	w.scratch = w.scratch[:0]
	for e, l := range columns {
		w.scratch = append(w.scratch, w.weigh(norms[e], k, l))
	}
	return columns, w.scratch
}

func (w *loads) weigh(norm float64, k, l int) float64 {
	i, j := w.agents[k], w.agents[l]
	return math.Abs(norm) * float64(1+w.p.Delay(i, j)+w.p.Delay(j, i)) / 2
}

// own returns an entry of the diagonal.
func (w *loads) own(k int) float64 { return w.weigh(w.norms.At(k, k), k, k) }

func (w *loads) rowDot(k int, x []float64) (sum float64) {
	columns, values := w.Row(k)
	for e, l := range columns {
		sum += float64(values[e] * x[l]) // the conversion stops fusing, so every processor agrees
	}
	return sum
}
