package problemfile

import (
	"bytes"
	"compress/gzip"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/tree"
)

// RAPID_SEED draws other cases.
func TestMain(m *testing.M) {
	if err := flag.Set("test.fuzzminimizetime", "0x"); err != nil { // minimising stalls a short run
		panic(err)
	}
	if os.Getenv("RAPID_SEED") == "" {
		if err := flag.Set("rapid.seed", "1"); err != nil {
			panic(err)
		}
	}
	m.Run()
}

// files maps names to contents. The one to read is called main, with any extension.
type files map[string]string

func (f files) write(t testing.TB) (main string) {
	t.Helper()
	folder := t.TempDir()
	for name, contents := range f {
		path := filepath.Join(folder, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(contents), 0o600); err != nil {
			t.Fatal(err)
		}
		if strings.HasPrefix(name, "main") {
			main = path
		}
	}
	return main
}

func fixture(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func gzipped(contents string) string {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed)
	_, _ = w.Write([]byte(contents))
	_ = w.Close()
	return packed.String()
}

// readMatrix reads a file as the key A would, so that any shape is allowed.
func readMatrix(path string) (*reference.Matrix, error) {
	b := newBuilder(Options{}, "")
	s, err := b.open(path)
	if err != nil {
		return nil, err
	}
	a, err := b.arrayIn(s, "A")
	if err != nil {
		return nil, err
	}
	return a.Matrix()
}

func marshal(t testing.TB, p *reference.Problem) string {
	t.Helper()
	data, err := Marshal(p)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// wantProblem compares what was read with its exact JSON.
func wantProblem(t *testing.T, path string, options Options, want string) {
	t.Helper()
	p, err := Read(path, options)
	if err != nil {
		t.Fatal(err)
	}
	if got := marshal(t, p); got != want {
		t.Errorf("%s:\n got %s\nwant %s", filepath.Base(path), got, want)
	}
}

// wantError requires a message that has each part of want between " … ".
func wantError(t *testing.T, err error, want string) {
	t.Helper()
	for part := range strings.SplitSeq(want, " … ") {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got the error %v\nwant one with %q", err, want)
			return
		}
	}
}

// parseAll returns what a file that is no table holds, or nil.
func parseAll(name string, data []byte) *tree.Node {
	c, err := parse(name, data)
	if c.variables != nil {
		c.node, err = c.variables("")
	}
	if err != nil {
		return nil
	}
	return c.node
}
