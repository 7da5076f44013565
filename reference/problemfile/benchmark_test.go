package problemfile

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"
)

// band returns the compressed columns of a tridiagonal matrix.
func band(entries int) (n int, rows, starts []int32, values []float64) {
	n, starts = entries/3, []int32{0}
	for j := range n {
		for i := max(j-1, 0); i <= min(j+1, n-1); i++ {
			rows, values = append(rows, int32(i)), append(values, 1/float64(i+j+3))
		}
		starts = append(starts, int32(len(rows)))
	}
	return n, rows, starts, values
}

func hilbert(entries int) (n int, values []float64) {
	n = int(math.Sqrt(float64(entries)))
	for k := range n * n {
		values = append(values, 1/float64(k/n+k%n+1))
	}
	return n, values
}

func hilbertText(entries int, before, between, after string) string {
	n, values := hilbert(entries)
	var out strings.Builder
	for i := range n {
		row := strings.Trim(fmt.Sprint(values[i*n:][:n]), "[]")
		out.WriteString(before + strings.ReplaceAll(row, " ", between) + after)
	}
	return out.String()
}

var benchmarkFormats = []struct {
	name, objective string
	write           func(entries int) string
}{
	{"sparse.json", "", func(entries int) string { return string(must(Marshal(chain(entries / 3)))) }},
	{"dense.json", "", func(entries int) string {
		return `{"Q": [` + strings.TrimSuffix(hilbertText(entries, "[", ",", "],"), ",") + "]}"
	}},
	{"dense.yaml", "", func(entries int) string { return "Q:\n" + hilbertText(entries/4, "- [", ", ", "]\n") }},
	{"commas.csv", "", func(entries int) string { return hilbertText(entries, "", ",", "\n") }},
	{"semicolons.csv", "", func(entries int) string { return strings.ReplaceAll(hilbertText(entries, "", ";", "\r\n"), ".", ",") }},
	{"dense.in", "", func(entries int) string {
		n, _ := hilbert(entries)
		return fmt.Sprintln(n) + strings.Repeat("1 ", n) + hilbertText(entries, "\n", " ", "")
	}},
	{"sparse.mtx", "", func(entries int) string {
		n, rows, starts, values := band(entries)
		out := fmt.Appendln(nil, "%%"+"MatrixMarket matrix coordinate real general\n", n, n, len(values))
		for j := range n {
			for k := starts[j]; k < starts[j+1]; k++ {
				out = fmt.Appendln(out, rows[k]+1, j+1, values[k])
			}
		}
		return string(out)
	}},
	{"sparse.mat", "", func(entries int) string {
		w := littleMAT
		n, rows, starts, values := band(entries)
		return w.file(w.compressed(w.array("Q", sparseClass, int32(n), int32(n), w.integers(rows...), w.integers(starts...), w.element(9, w.bytes(values)))))
	}},
	{"dense.npy", "", func(entries int) string {
		n, values := hilbert(entries)
		return npy("<f8", fmt.Sprint(n, ", ", n), string(littleMAT.bytes(values)))
	}},
	{"samples.libsvm", "logistic", func(entries int) string {
		var out []byte
		for k := range entries / 3 {
			out = fmt.Appendf(out, "%d %d:%g %d:1 %d:-0.5\n", k%2, k%7+1, 1/float64(k+1), k%11+10, k%13+30)
		}
		return string(out)
	}},
}

// BenchmarkRead reads files of 30,000 and 480,000 entries into problems. Its
// "growth" is the ratio of their best times for each entry: 1 is linear, and 16 quadratic.
func BenchmarkRead(b *testing.B) {
	for _, format := range benchmarkFormats {
		b.Run(format.name, func(b *testing.B) {
			contents := [2]string{format.write(30_000), format.write(480_000)}
			paths := [2]string{files{"main-" + format.name: contents[0]}.write(b), files{"main-" + format.name: contents[1]}.write(b)}
			best := [2]time.Duration{math.MaxInt64, math.MaxInt64}
			repeats := [2]int{16, 1}
			for b.Loop() {
				for k, path := range paths {
					began := time.Now()
					for range repeats[k] {
						must(Read(path, Options{Delay: new(1), Objective: format.objective}))
					}
					best[k] = min(best[k], time.Since(began))
				}
			}
			b.ReportMetric(best[1].Seconds()/best[0].Seconds(), "growth")
		})
	}
}
