package display

import (
	"flag"
	"testing"
)

func TestMain(m *testing.M) {
	if err := flag.Set("test.fuzzminimizetime", "0x"); err != nil { // minimising stalls a short run
		panic(err)
	}
	m.Run()
}

// The values of displays are tested with the other formats, in package problemfile.
func FuzzParse(f *testing.F) {
	for k, seed := range []string{
		">> K\nK =\n1.0e+03 *\nColumns 1 through 2\n1 2\n2 5\nColumn 3\n0\n0", "% c\nK = 2 * [1 2 ...\n 3; 4, 5, 6]';",
		"array([[np.float64(1), 2.],\n [2., 5.]], dtype=float32)", " a b\n[1,] 1 2\n[2,] 2 .\n c\n[1,] 0\n[2,] 0",
		" [,1]\nu 1\nv 2", "[1] 1 2\n[3] 3", "c(1,\n2)", "2×2 Matrix{Int64}:\n 1 ⋅\n ⋅ 1f0", "x = 3",
	} {
		f.Add([]byte(seed), k%2 == 0)
	}
	f.Fuzz(func(t *testing.T, data []byte, wantVector bool) {
		a, err := Parse(data, wantVector)
		if err == nil && (a.IsEmpty() || len(a.Values) != a.Rows*a.Columns || a.Names != nil && len(a.Names) != a.Columns) {
			t.Errorf("inconsistent array %+v", a)
		}
	})
}
