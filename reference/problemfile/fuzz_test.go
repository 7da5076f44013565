package problemfile

import (
	"bytes"
	"path/filepath"
	"strings"
	"testing"

	"example.com/stalemate/reference/internal/boxqp"
	"example.com/stalemate/reference/internal/libsvm"
	"example.com/stalemate/reference/internal/matfile"
	"example.com/stalemate/reference/internal/numpy"
	"example.com/stalemate/reference/internal/tree"
)

// FuzzParse requires that whatever is accepted is written and read back unchanged.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		fixture(f, "problem.json"), fixtureProblem, pair + "blocks: 1\nball: {radius: &r 2, center: [*r, 0]}",
		pair + "sets: [{simplex: 1}, {lower: -.inf, upper: 2}]\ngaps: [1, 0]\nstart: 1",
		"objective: logistic\ndata: [[1, 0], [2, 1]]\nlabel: last\nridge: 1\ndelays: 1", "\xff\xfeQ\x00:\x00 \x001\x00",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := Parse("p", data)
		if err != nil || p.Dim() > 1000 {
			return
		}
		written := marshal(t, p)
		again, err := Parse("p", []byte(written))
		if err != nil || marshal(t, again) != written {
			t.Errorf("%s did not read back: %v", written, err)
		}
	})
}

func FuzzMAT(f *testing.F) { fuzzReader(f, everyVariable(matfile.Parse), fixtures(f, "*.mat")...) }

func FuzzNumPy(f *testing.F) { fuzzReader(f, everyVariable(numpy.Parse), fixtures(f, "*.np[yz]")...) }

// FuzzSparseNPZ gets past the checksums of the archive, which stop FuzzNumPy.
func FuzzSparseNPZ(f *testing.F) {
	for _, format := range []string{"csr", "csc", "coo", "dia", "bsr"} {
		data := map[string]string{"dia": "2, 1", "bsr": "2, 1, 1"}[format]
		if data == "" {
			data = "2,"
		}
		f.Add(format, npy("|i1", "2,", "\x02\x02"), npy("|i1", data, "\x05\x06"), npy("|i1", "2,", "\x01\x00"), npy("|i1", "3,", "\x00\x01\x02"))
	}
	f.Fuzz(func(t *testing.T, format, shape, data, indices, starts string) {
		if node, err := numpy.Parse([]byte(npz(files{
			"format.npy": npy("|S3", "", format), "shape.npy": shape, "data.npy": data, "indptr.npy": starts,
			"indices.npy": indices, "row.npy": indices, "col.npy": indices, "offsets.npy": indices,
		})), ""); err == nil {
			checkArrays(t, node)
		}
	})
}

func FuzzLIBSVM(f *testing.F) { fuzzReader(f, libsvm.Parse, "+1 1:.5 3:2\n-1\n", "2 qid:1 0:1 # note") }

func FuzzBoxQP(f *testing.F) { fuzzReader(f, boxqp.Parse, "2\n1 0\n-2 3\n3 0\n") }

// FuzzRead covers what joins the readers: detection, variables and label columns.
func FuzzRead(f *testing.F) {
	for _, seed := range append(fixtures(f, "*.m[at][tx]"), "u,y\n1,0\n2,1", "1 1:2\n0 2:1", "[[1, 2], [2, 1]]", "a,yes\n1,no",
		"K =\n 1.0e+03 *\nColumns 1 through 2\n1 2\n2 5", "K = [1 2; 2 5]';", "array([[1., 2.],\n [2., 5.]])", " [,1] [,2]\n[1,] 1 2\n[2,] 2 5", "2×2 Matrix{Int64}:\n 1 ⋅\n ⋅ 1") {
		f.Add([]byte(seed), "", false)
		f.Add([]byte(seed), "Problem.A", true)
	}
	f.Fuzz(func(t *testing.T, data []byte, part string, fromData bool) {
		c, err := parse("file", bytes.Clone(data))
		if err != nil {
			return
		}
		// With no folder, the builder opens nothing that the fuzzer names.
		b := newBuilder(delay2, "")
		b.files["file"] = c
		if fromData {
			b.options.Objective = "logistic"
		}
		if path, _ := splitPart("file:" + part); path != "file" {
			return
		}
		root, err := b.keysOf("file:" + part)
		if err != nil {
			return
		}
		if p, err := b.problem(root); err == nil && (p.Dim() < 1 || p.LongestDelay() > 2) {
			t.Errorf("%d variables, delay %d", p.Dim(), p.LongestDelay())
		}
	})
}

// FuzzLayout covers the options that say how a table is laid out.
func FuzzLayout(f *testing.F) {
	for k, seed := range []string{",0,2,3\n0,1.5,True,a\n1,2.5,False,b", "T\n# a b\n0 1 2\n3 4 5 6", "id;u;y;z\n-;-;-;-\n7;1,5;no;\n8;2;yes;", "[[1, 2], [2, 1]]", "[[], []]"} {
		f.Add([]byte(seed), "", "last", uint8(k))
		f.Add([]byte(seed), "1", "u,0", uint8(k+4))
	}
	f.Fuzz(func(t *testing.T, data []byte, label, drop string, choice uint8) {
		s, err := parse("file", bytes.Clone(data))
		if err != nil {
			return
		}
		b := newBuilder(Options{
			Delay:     new(2),
			Objective: []string{"", "cauchy", "logistic"}[choice%3],
			Header:    []*bool{nil, new(true), new(false)}[choice/3%3],
			Label:     label,
			Drop:      strings.FieldsFunc(drop, func(r rune) bool { return r == ',' }),
		}, "")
		b.files["file"] = s
		root, err := b.keysOf("file")
		if err != nil {
			return
		}
		p, err := b.problem(root)
		if err == nil && b.found.Features != nil && len(b.found.Features) != p.Dim() {
			t.Errorf("%d variables are named %q", p.Dim(), b.found.Features)
		}
	})
}

// Each byte of a header is a size or a type, which random edits are slow to hit.
func TestEachByteDamaged(t *testing.T) {
	for _, contents := range append(fixtures(t, "*-v[46].mat"), fixture(t, "sets.mat"), fixture(t, "wide-c.npy")) {
		for k := range len(contents) {
			for _, damage := range []byte{0, 1, '9', 0x7f, 0xff} {
				data := []byte(contents)
				data[k] = damage
				if node := parseAll("file", data); node != nil {
					checkArrays(t, node)
				}
			}
		}
	}
}

func everyVariable(parse func([]byte, string) (*tree.Node, error)) func([]byte) (*tree.Node, error) {
	return func(data []byte) (*tree.Node, error) { return parse(data, "") }
}

func fixtures(f testing.TB, pattern string) (contents []string) {
	for _, path := range must(filepath.Glob(filepath.Join("testdata", pattern))) {
		contents = append(contents, fixture(f, filepath.Base(path)))
	}
	return contents
}

func fuzzReader(f *testing.F, read func([]byte) (*tree.Node, error), seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if node, err := read(data); err == nil {
			checkArrays(t, node)
		}
	})
}

// checkArrays requires that every array holds what its shape promises.
func checkArrays(t *testing.T, node *tree.Node) {
	for _, item := range node.Items {
		checkArrays(t, item)
	}
	if node.Kind != tree.Array {
		return
	}
	a := node.Array
	if a.Rows < 0 || a.Columns < 0 || a.Values != nil && len(a.Values) != a.Rows*a.Columns {
		t.Errorf("a %s array has %d values", a.Shape(), len(a.Values))
	}
	for _, e := range a.Entries {
		if e.Row < 0 || e.Row >= a.Rows || e.Column < 0 || e.Column >= a.Columns {
			t.Fatalf("%v is outside the %s array", e, a.Shape())
		}
	}
}
