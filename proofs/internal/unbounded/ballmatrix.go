package unbounded

import (
	"math/big"

	"example.com/stalemate/proofs/internal/exact"
)

// A ball is the numbers within radius of middle.
type ball struct{ middle, radius *big.Int }

// A ballMatrix holds a square matrix times 2^places.
type ballMatrix struct {
	columns [][]ball
	places  int
}

// outgrows reports whether the vectors d_k = M^k·d are proved unbounded.
//
// If they were bounded, their minimal polynomial would have its roots in the
// unit disc. Multiplied up to degree n by a power of z, its coefficients would be
// at most the binomials, and so ‖d_n‖ ≤ Σ_{k<n} C(n, k)·‖d_k‖.
func (m ballMatrix) outgrows(d []ball) bool {
	n, allowed := len(d), new(big.Int)
	for k := range n {
		_, high := normRange(d)
		allowed.Add(allowed, high.Mul(high, new(big.Int).Binomial(int64(n), int64(k))))
		d = m.times(d)
	}
	low, _ := normRange(d)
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
