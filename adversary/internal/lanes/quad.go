package lanes

import "math"

// A quad is half a vector, in a form that the compiler keeps in registers. The
// float32 conversions here and in plain.go stop it from fusing operations.
type quad struct{ a, b, c, d float32 }

// half is the lane at which the second quad of a vector begins.
const half = Count / 2

func (v *vector) quad(from int) quad {
	from &= half // which shows the compiler that it is in range
	return quad{v[from], v[from+1], v[from+2], v[from+3]}
}

func (v *vector) set(from int, q quad) {
	from &= half
	v[from], v[from+1], v[from+2], v[from+3] = q.a, q.b, q.c, q.d
}

func (q quad) plus(r quad) quad  { return quad{q.a + r.a, q.b + r.b, q.c + r.c, q.d + r.d} }
func (q quad) minus(r quad) quad { return quad{q.a - r.a, q.b - r.b, q.c - r.c, q.d - r.d} }

func (q quad) times(r quad) quad {
	return quad{float32(q.a * r.a), float32(q.b * r.b), float32(q.c * r.c), float32(q.d * r.d)}
}

func (q quad) scaled(w float32) quad { return q.times(quad{w, w, w, w}) }

const signBit = 1 << 31

func abs(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ signBit) }

// signed returns v, negated if by is negative.
func signed(v, by float32) float32 {
	return math.Float32frombits(math.Float32bits(v) ^ math.Float32bits(by)&signBit)
}
