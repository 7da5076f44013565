package reference

import (
	"math"
	"slices"
)

const (
	// longSample is the most features of a sample whose pairs are all visited
	// when there are blocks. It keeps the time within that multiple of the nonzeros.
	longSample = 5000

	// manyPairs is the most coupled pairs of features for which blocks are
	// factored, which takes far longer than visiting the pairs.
	manyPairs = longSample * longSample
)

// Lipschitz implements [Objective]. With the curvature of wφ in m ± d, the Hessian
// lies entrywise within d|A|'|A| of mA'A + λI at every x. One row of that is
// held at a time, so memory follows the nonzeros of A and of the result.
func (f *Regression) Lipschitz(blocks []int) (*Matrix, error) {
	offsets, err := blockOffsets(blocks, f.Dim())
	if err != nil {
		return nil, err
	}
	g := gram{f: f, longest: f.Dim(), signed: newAccumulator(f.Dim()), unsigned: make([]float64, f.Dim())}
	bounds := hessianBounds{row: g.row, factor: largestFactoredBlock}
	if len(blocks) == f.Dim() {
		bounds.nonzeros = g.pairs(math.MaxInt)
	} else if f.Dim() > longSample {
		g.longest, bounds.beyond = longSample, f.longSamples(offsets)
		if g.pairs(manyPairs) > manyPairs {
			bounds.factor = 0
		}
	}
	return bounds.blockNorms(offsets)
}

// A gram gives the rows of a regression's Hessian, from its samples of at most longest features.
type gram struct {
	f              *Regression
	longest        int
	signed         *accumulator
	unsigned       []float64
	centre, radius []float64
}

func (g *gram) sum(i int) {
	g.signed.reset()
	samples, weights := g.f.byColumn.Row(i)
	for s, sample := range samples {
		columns, values := g.f.a.Row(sample)
		if len(columns) > g.longest {
			continue
		}
		for k, j := range columns {
			product := float64(weights[s] * values[k] * g.f.weight)
			if g.signed.add(j, product); g.signed.terms[j] == 1 {
				g.unsigned[j] = 0
			}
			g.unsigned[j] += max(math.Abs(product), smallestNormal) // the floor covers underflow
		}
	}
}

// pairs counts the entries of A'A and of the diagonal, until they pass limit.
func (g *gram) pairs(limit int) (count int) {
	for i := 0; i < g.f.Dim() && count <= limit; i++ {
		g.sum(i)
		count += max(len(g.signed.touched), 1)
	}
	return count
}

func (g *gram) row(i int) (columns []int, centre, radius []float64) {
	least, greatest := g.f.definition.LeastCurvature, g.f.definition.GreatestCurvature
	middle, width := (greatest+least)/2, (greatest-least)/2
	// Each entry's allowance for rounding counts only its own terms, so that L_ij
	// depends on no sample that leaves out block i or block j.
	slack := func(terms int) float64 { return float64(2 * roundoff(terms+4) * max(1, greatest, -least)) }
	if g.sum(i); len(g.signed.touched) == 0 {
		return []int{i}, []float64{g.f.ridge}, []float64{slack(0) * g.f.ridge}
	}
	columns, g.centre, g.radius = g.signed.sorted(), g.centre[:0], g.radius[:0]
	for _, j := range columns {
		g.centre = append(g.centre, middle*g.signed.values[j])
		g.radius = append(g.radius, (width+slack(g.signed.terms[j]))*g.unsigned[j])
	}
	own, _ := slices.BinarySearch(columns, i)
	g.centre[own] += g.f.ridge
	g.radius[own] += float64(slack(g.signed.terms[i]) * g.f.ridge)
	return columns, g.centre, g.radius
}

// longSamples bounds what the samples of over longSample features add to each
// block. One sample a adds a multiple of a_i a_j', whose norm is ‖a_i‖·‖a_j‖.
func (f *Regression) longSamples(offsets []int) func(i int, add func(j int, norm float64)) {
	owners, parts := blockOwners(offsets), []Entry(nil)
	for sample := range f.b {
		columns, values := f.a.Row(sample)
		for from, to := 0, 0; len(columns) > longSample && from < len(columns); from = to {
			block, squares := owners[columns[from]], 0.0
			for ; to < len(columns) && owners[columns[to]] == block; to++ {
				squares = up(squares + up(values[to]*values[to]))
			}
			parts = append(parts, Entry{sample, block, up(math.Sqrt(squares))})
		}
	}
	bySample := assemble(len(f.b), len(offsets)-1, parts)
	byBlock := bySample.Transpose()
	curvature := up(f.weight * max(f.definition.GreatestCurvature, -f.definition.LeastCurvature))
	return func(i int, add func(j int, norm float64)) {
		samples, own := byBlock.Row(i)
		for s, sample := range samples {
			blocks, other := bySample.Row(sample)
			for k, j := range blocks {
				add(j, up(curvature*up(own[s]*other[k])))
			}
		}
	}
}
