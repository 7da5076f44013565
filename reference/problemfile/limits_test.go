package problemfile

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"example.com/stalemate/reference/internal/limits"
)

// refusedCheaply requires an error, with little memory allocated on the way to it.
func refusedCheaply(t *testing.T, path string, options Options, megabytes uint64, want string) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := Read(path, options)
	runtime.ReadMemStats(&after)
	wantError(t, err, want)
	if used := (after.TotalAlloc - before.TotalAlloc) >> 20; used > megabytes {
		t.Errorf("allocated %d MiB before %v", used, err)
	}
}

func TestSmallFilesThatDeclareHugeOnes(t *testing.T) {
	const market = "%%MatrixMarket matrix "
	w := littleMAT
	header := w.array("K", doubleClass, 1, 1)[8:]
	nested := w.array("", doubleClass, 0, 0, w.element(9, nil))
	for range 100 {
		nested = w.array("c", cellClass, 1, 1, nested)
	}
	var archive bytes.Buffer
	z := zip.NewWriter(&archive)
	for _, name := range []string{"a.npy", "b.npy"} {
		must(z.CreateRaw(&zip.FileHeader{Name: name, Method: zip.Deflate, UncompressedSize64: limits.Bytes/2 + 1}))
	}
	_ = z.Close()
	laughs := "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n"
	for k := 1; k < 12; k++ {
		laughs += fmt.Sprintf("a%d: &a%d [%s]\n", k, k, strings.Repeat(fmt.Sprintf("*a%d, ", k-1), 9))
	}
	for _, test := range []struct{ name, contents, want string }{
		{"main", market + "coordinate real general\n2000000000 2000000000 1\n1 1 1", "too large … limit"},
		{"main", market + "coordinate real general\n9000000 9000000 1\n1 1 1", "too large … limit"},
		{"main", market + "coordinate real general\n99999999999999999999 1 1\n1 1 1", "too large … limit"},
		{"main", market + "coordinate real general\n9000000 9000000 40000000\n1 1 1", "cut short"},
		{"main", market + "array real general\n100000 100000\n1", "too large … limit"},
		{"main", market + "array real general\n7000 7000\n1", "cut short"},
		{"main", `{"Q": {"shape": [1e18, 1e18], "rows": [], "columns": [], "values": []}}`, "too large … limit"},
		{"main", `{"Q": {"shape": [9e6, 9e6], "rows": [], "columns": [], "values": []}}`, "too large … limit"},
		{"main", "Q: " + strings.Repeat("[", 10000), "nested deeper"},
		{"main", "Q:\n" + strings.Repeat("- ", 10000) + "1", "nested deeper"},
		{"main", "Q: &q [*q]", "inside its own value"},
		{"main", laughs, "aliases stand for more than the limit"},
		{"main.in", "100000\n1 2 3", "too large … limit"},
		{"main.in", "7000\n1 2 3", "cut short"},
		{"main", "1 2000000000:1", "too large … limit"},
		{"main", npy("<f8", "100000, 100000", ""), "too large … limit"},
		{"main", npy("<f8", "7000, 7000", ""), "cut short"},
		{"main", npy("<f8", "9000000, 0", ""), "too large … limit"},
		{"main", "\x93NUMPY\x02\x00\xff\xff\xff\xff", "cut short"},
		{"main", sparseNPZ(1<<40, 0), "too large … limit"},
		{"main", archive.String(), "decompresses to more than the limit"},
		{"main", string(w.bytes([]int32{0, 100000, 100000, 0, 2})) + "K\x00", "too large … limit"},
		{"main", string(w.bytes([]int32{0, 7000, 7000, 0, 2})) + "K\x00", "cut short"},
		{"main", w.file(w.array("K", doubleClass, 100000, 100000)), "too large … limit"},
		{"main", w.file(w.array("K", doubleClass, 7000, 7000)), "cut short"},
		{"main", w.file(w.array("K", sparseClass, 2e9, 1, w.integers(), w.integers(0, 0), w.element(9, nil))), "too large … limit"},
		{"main", w.file(w.array("K", cellClass, 2e9, 2e9)), "limit"},
		{"main", w.file(w.compressed(append(w.bytes([]uint32{14, 4e9}), header...))), "decompresses to more than the limit"},
		{"main", w.file(w.compressed(append(w.bytes([]uint32{14, 1e9}), header...))), "cut short"},
		{"main", w.file(nested), "nested deeper"},
	} {
		refusedCheaply(t, files{test.name: test.contents}.write(t), delay2, 8, test.want)
	}
}

func TestLongDelaysOnManyVariables(t *testing.T) {
	path := files{"main": marshal(t, chain(200))}.write(t)
	refusedCheaply(t, path, Options{Delay: new(1_000_000)}, 8, "a delay of 1000000 is too large for 200 variables")
	if _, err := Read(path, Options{Delay: new(999_999)}); err != nil {
		t.Errorf("at the limit: %v", err)
	}
}

func TestOneSampleThatCouplesEveryFeature(t *testing.T) {
	line := []byte("1")
	for k := range 20000 {
		line = fmt.Appendf(line, " %d:1", k)
	}
	path, options := files{"main": string(line)}.write(t), Options{Delay: new(1), Objective: "logistic"}
	refusedCheaply(t, path, options, 16, "too large … pairs … --agents")
	options.Agents = new(10_000)
	refusedCheaply(t, path, options, 16, "too large for 10000 agents")
	options.Agents = new(16)
	if p, err := Read(path, options); err != nil || len(p.Links()) != 16*15 {
		t.Errorf("in 16 blocks: %v", err)
	}
}

func TestASmallFileMayNotAskForGigabytes(t *testing.T) {
	row := "1 " + strings.Join(numbered("%d:1", 1, 2829), " ")
	refusedCheaply(t, files{"main": row}.write(t), Options{Delay: new(1), Objective: "logistic"}, 16, "limit of 8000000 pairs … --agents")

	// A saved file has only the wider limit, so that it always opens.
	saved := `{"objective": "logistic", "A": [[1` + strings.Repeat(",1", 2828) + `]], "b": [1], "delays": 1, "lower": 1, "upper": 0}`
	_, err := Parse("saved", []byte(saved))
	wantError(t, err, "the box is empty") // which is checked after the pairs are counted, and before they are stored
}

func TestHugeFiles(t *testing.T) {
	path := files{"main": ""}.write(t)
	if err := os.Truncate(path, limits.Bytes+1); err != nil {
		t.Fatal(err)
	}
	refusedCheaply(t, path, delay2, 1, "more than the limit of 1024 MiB")

	bomb := strings.Repeat(gzipped(strings.Repeat(" ", 1<<20)), limits.Bytes>>20+1)
	refusedCheaply(t, files{"main": bomb}.write(t), delay2, 32, "decompresses to more than the limit")

	long := gzipped(strings.Repeat(" ", 9<<20) + fixture(t, "q.mtx")) // measured first, and then read
	wantProblem(t, files{"main": long}.write(t), delay2, fixtureBare)
}

// Each of these is within the limit on bytes, and would need gigabytes if it were stored.
func TestEntriesAreCountedBeforeTheyAreStored(t *testing.T) {
	if os.Getenv("STALEMATE_CORPUS") == "" {
		t.Skip("it unpacks 100 MB several times: set STALEMATE_CORPUS")
	}
	for _, test := range []struct {
		name, start, entry, end string
		count                   int
	}{
		{"main.json", `{"Q": [`, "0,", "0]}", limits.Entries},
		{"main.json", `{"Q": [`, "[0],", "[0]]}", 2 * limits.Side},
		{"main.csv", "", strings.Repeat("1,", 999) + "1\n", "", 2 * limits.Entries / 1000},
		{"main.libsvm", "1", " 1:1", " 2:1", limits.Entries},
		{"main.txt", "K = [", "0 ", "0]", limits.Entries + limits.Side},
	} {
		size := len(test.entry) * test.count
		bomb := gzipped(test.start) + strings.Repeat(gzipped(strings.Repeat(test.entry, test.count/100)), 100) + gzipped(test.end)
		refusedCheaply(t, files{test.name + ".gz": bomb}.write(t), delay2, uint64(size>>20+32), "too large … limit")
	}
}
