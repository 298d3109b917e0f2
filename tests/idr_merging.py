"""How IDR 2 turns two narrowPeak files into pairs of scores, before it fits its model.

This restates the rule of `merge_peaks` in idr/idr.py of github.com/nboley/idr (commit 0264788).
"""

from typing import NamedTuple

RANK_COLUMNS = {"score": 4, "signal.value": 6, "p.value": 7, "q.value": 8}
MERGE_METHODS = {"sum": sum, "min": min, "max": max}


class Row(NamedTuple):
    chrom: str
    start: int
    end: int
    summit: int
    score: float
    file: int  # 0 for the peak list


def read_rows(path, rank, file):
    for line in path.read_text().splitlines():
        cells = line.split()
        start, score = int(cells[1]), float(cells[RANK_COLUMNS[rank]])
        assert score >= 0, "IDR refuses a negative score"
        yield Row(cells[0], start, int(cells[2]), start + int(cells[9]), score, file)


def chains(rows):
    """Rows of all files that overlap, directly or through others."""
    found = []
    for row in sorted(rows):
        if found and found[-1][0].chrom == row.chrom and row.start < max(r.end for r in found[-1]):
            found[-1].append(row)
        else:
            found.append([row])
    return found


def nearest(rows, peak):
    def closeness(row):
        overlap = min(row.end, peak.end) - max(row.start, peak.start)
        return abs(row.summit - peak.summit), -overlap, -row.score

    return min(rows, key=closeness)


def merged(samples, rank="signal.value", peak_list=None, peak_merge_method=None):
    """Return (chrom, start, end, summit or None, scores) for each peak that IDR would rank."""
    merge = MERGE_METHODS[peak_merge_method or ("min" if rank[0] in "pq" else "sum")]
    files = {0: peak_list, 1: samples[0], 2: samples[1]}
    rows = [row for file, path in files.items() if path for row in read_rows(path, rank, file)]
    peaks = []
    for chain in chains(rows):
        listed, *replicates = ([row for row in chain if row.file == file] for file in files)
        if not all(replicates):
            continue
        if peak_list:
            peaks += [(*p[:4], [nearest(rows, p).score for rows in replicates]) for p in listed]
        else:
            scores = [merge(row.score for row in rows) for rows in replicates]
            peaks.append((chain[0].chrom, chain[0].start, max(r.end for r in chain), None, scores))
    return peaks
