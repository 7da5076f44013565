// Package arith has two kinds of number behind one interface, so that an
// inequality is written once and checked both with a bound on every rounding
// error ([Ball]) and with no rounding at all ([Exact]).
package arith

// A Number is an immutable real number. Its zero value is 0.
type Number[T any] interface {
	Add(T) T
	Sub(T) T
	Mul(T) T
	Div(T) T

	// Exceeds reports whether the number is certainly greater than the other.
	Exceeds(T) bool
	// Approx returns a float64 near the number, and how far the number may be from it.
	Approx() (value, doubt float64)

	of(float64) T
	norm([]T) T
}

// Of returns the number that v stands for.
func Of[T Number[T]](v float64) T {
	var zero T
	return zero.of(v)
}

// Vector applies [Of] to each entry.
func Vector[T Number[T]](v []float64) []T {
	numbers := make([]T, len(v))
	for k := range v {
		numbers[k] = Of[T](v[k])
	}
	return numbers
}

// Half returns a/2.
func Half[T Number[T]](a T) T { return a.Mul(Of[T](0.5)) }

// Times returns n·a.
func Times[T Number[T]](n int, a T) T { return a.Mul(Of[T](float64(n))) }

// Minus returns a − b.
func Minus[T Number[T]](a, b []T) []T {
	difference := make([]T, len(a))
	for k := range a {
		difference[k] = a[k].Sub(b[k])
	}
	return difference
}

// Along returns a + τ·b.
func Along[T Number[T]](a []T, tau T, b []T) []T {
	sum := make([]T, len(a))
	for k := range a {
		sum[k] = a[k].Add(tau.Mul(b[k]))
	}
	return sum
}

// Dot returns ⟨a, b⟩.
func Dot[T Number[T]](a, b []T) T {
	var sum T
	for k := range a {
		sum = sum.Add(a[k].Mul(b[k]))
	}
	return sum
}

// Distance returns ‖a − b‖.
func Distance[T Number[T]](a, b []T) T { return Norm(Minus(a, b)) }

// Norm returns ‖a‖. An [Exact] vector must have one entry, or its norm need not be rational.
func Norm[T Number[T]](a []T) T {
	var zero T
	return zero.norm(a)
}
