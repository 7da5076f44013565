package unbounded

import (
	"math/big"
	"slices"

	"example.com/stalemate/proofs/internal/exact"
	"example.com/stalemate/proofs/internal/work"
)

// A ball is the numbers within radius of middle.
type ball struct{ middle, radius *big.Int }

// A ballMatrix holds a square matrix times 2^places.
type ballMatrix struct {
	columns [][]ball
	places  int
}

// placesFor returns the binary places for a matrix on variables with these stepsizes. Precision
// is lost in each product with it, and to variables of unlike sizes.
func placesFor(stepsizes []float64) int {
	spread := exact.Float(slices.Max(stepsizes)).Log2() - exact.Float(slices.Min(stepsizes)).Log2()
	return 96 + 4*len(stepsizes) + 2*spread
}

// somePower reports whether one of M, M², M⁴, … passes a test. A squaring and a test together
// cost that many products of matrices.
func (m ballMatrix) somePower(meter *work.Meter, products float64, passes func(ballMatrix) bool) (bool, error) {
	const squarings = 14
	for range squarings {
		if err := meter.Spend(products * m.productCost()); err != nil {
			return false, err
		}
		if passes(m) {
			return true, nil
		}
		if m.bits() > 4*m.places {
			break
		}
		m = m.squared()
	}
	return false, nil
}

// outgrows reports whether the vectors M^k·d are proved unbounded.
func (m ballMatrix) outgrows(d []ball) bool {
	terms := [][]ball{d}
	for k := range m.columns {
		terms = append(terms, m.times(terms[k]))
	}
	return passBinomials(terms)
}

// traceOutgrows reports whether the traces of M^k·G are proved unbounded, given the columns of G.
func (m ballMatrix) traceOutgrows(g [][]ball) bool {
	traces := make([][]ball, len(g)+1)
	for k := range traces {
		traces[k] = []ball{{middle: new(big.Int), radius: new(big.Int)}}
	}
	for j, column := range g {
		for k, trace := range traces {
			if k > 0 {
				column = m.times(column)
			}
			trace[0].middle.Add(trace[0].middle, column[j].middle)
			trace[0].radius.Add(trace[0].radius, column[j].radius)
		}
	}
	return passBinomials(traces)
}

// passBinomials reports whether a sequence is proved unbounded, given its terms d_0, …, d_n, and
// that it obeys a linear recurrence of degree n.
//
// If it were bounded, its minimal polynomial would have its roots in the
// unit disc. Multiplied up to degree n by a power of z, its coefficients would be
// at most the binomials, and so ‖d_n‖ ≤ Σ_{k<n} C(n, k)·‖d_k‖.
func passBinomials(terms [][]ball) bool {
	n, allowed := len(terms)-1, new(big.Int)
	for k, d := range terms[:n] {
		_, high := normRange(d)
		allowed.Add(allowed, high.Mul(high, new(big.Int).Binomial(int64(n), int64(k))))
	}
	low, _ := normRange(terms[n])
	return low.Cmp(allowed) > 0
}

// normRange bounds the greatest size of an entry.
func normRange(x []ball) (low, high *big.Int) {
	low, high = new(big.Int), new(big.Int)
	for _, b := range x {
		size := new(big.Int).Abs(b.middle)
		if least := new(big.Int).Sub(size, b.radius); least.Cmp(low) > 0 {
			low = least
		}
		if size.Add(size, b.radius).Cmp(high) > 0 {
			high = size
		}
	}
	return low, high
}

// times returns Mx, at the scale of x.
func (m ballMatrix) times(x []ball) []ball {
	product := make([]ball, len(x))
	var term, size big.Int
	for i := range product {
		middle, radius := new(big.Int), new(big.Int)
		for j, b := range x {
			a := m.columns[j][i]
			middle.Add(middle, term.Mul(a.middle, b.middle))
			radius.Add(radius, term.Mul(size.Add(size.Abs(a.middle), a.radius), b.radius))
			radius.Add(radius, term.Mul(size.Abs(b.middle), a.radius))
		}
		// Each of the two shifts drops less than 1.
		radius.Add(radius.Rsh(radius, uint(m.places)), big.NewInt(2))
		product[i] = ball{middle.Rsh(middle, uint(m.places)), radius}
	}
	return product
}

func (m ballMatrix) squared() ballMatrix {
	square := ballMatrix{places: m.places}
	for _, column := range m.columns {
		square.columns = append(square.columns, m.times(column))
	}
	return square
}

// bits returns the length of the greatest entry.
func (m ballMatrix) bits() int {
	bits := 0
	for _, column := range m.columns {
		_, high := normRange(column)
		bits = max(bits, high.BitLen())
	}
	return bits
}

// productCost is the work of n products with vectors that grow n times as long as the entries.
func (m ballMatrix) productCost() float64 {
	n, words := len(m.columns), m.bits()/64+1
	return 3 * float64(n*n*n) * exact.ProductCost(words, words+n*max(words-m.places/64, 0)/2)
}
