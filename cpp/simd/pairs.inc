// Products of the scores of lagged pairs.

// The scores of one value fill at most 256 bits, however wide the target is.
constexpr int kScoreLanes = kDoubles < kScores ? kDoubles : kScores;
constexpr int kScoreParts = kScores / kScoreLanes;
typedef double ScorePart __attribute__((vector_size(8 * kScoreLanes), may_alias));

DEPGOF_INLINE ScorePart& part_of_scores(ScoreValues& values, int part) {
  return reinterpret_cast<ScorePart*>(values.of)[part];
}

DEPGOF_INLINE ScorePart part_of_scores(const ScoreValues& values, int part) {
  return reinterpret_cast<const ScorePart*>(values.of)[part];
}

DEPGOF_INLINE ScorePart partner_sum(const Partners& partners, Index t, int part) {
  return part_of_scores(partners.upto[t], part) - part_of_scores(partners.before[t], part);
}

ScoreProducts score_products(const ScoreValues* scores, const std::int32_t* seen,
                             const Partners& partners, Index begin, Index end) {
  ScorePart sums[kScores][kScoreParts] = {};
  Index pairs = 0;
  for (Index t = begin; t < end; ++t) {
    DEPGOF_UNROLL
    for (int v = 0; v < kScoreParts; ++v) {
      const ScorePart partner = partner_sum(partners, t, v);
      DEPGOF_UNROLL
      for (int j = 0; j < kScores; ++j) sums[j][v] += scores[t].of[j] * partner;
    }
    pairs += (seen[t + 1] - seen[t]) * (partners.seen_upto[t] - partners.seen_before[t]);
  }
  ScoreProducts found;
  for (int j = 0; j < kScores; ++j)
    for (int v = 0; v < kScoreParts; ++v) part_of_scores(found.rows[j], v) = sums[j][v];
  found.count = pairs;
  return found;
}

void add_rank_effects(const Tie* ties, Index count, const std::int32_t* times,
                      const Partners& shared, const std::int32_t* part_of, ScoreProducts* parts) {
  const Partners partners = shared;  // No store below can then change it.
  for (int v = 0; v < kScoreParts; ++v) {
    ScorePart above[kScores] = {}, effect[kScores];
    for (const Tie* tie = ties; tie < ties + count; ++tie) {
      const Index begin = tie->begin, end = tie->end;
      ScorePart partner = partner_sum(partners, times[begin], v);
      for (Index rank = begin + 1; rank < end; ++rank)
        partner += partner_sum(partners, times[rank], v);
      DEPGOF_UNROLL
      for (int j = 0; j < kScores; ++j) {
        effect[j] = above[j] + tie->upper_slope.of[j] * partner;
        above[j] += tie->slope.of[j] * partner;
      }
      for (Index rank = begin; rank < end; ++rank) {
        ScoreProducts& part = parts[part_of[times[rank]]];
        DEPGOF_UNROLL
        for (int j = 0; j < kScores; ++j) part_of_scores(part.rows[j], v) += effect[j];
        part.count += v == 0;
      }
    }
  }
}

constexpr PairRoutines kPairs = {
    .score_products = score_products,
    .add_rank_effects = add_rank_effects,
};
