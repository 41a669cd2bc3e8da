#include "population/oracle_enumeration.hpp"

namespace satcount {

namespace {

double ratio(const WideFloat& part, const WideFloat& whole) {
  return std::exp2((part / whole).log2());
}

}  // namespace

OracleEnumeration::OracleEnumeration(PrefixOracle& oracle, size_t most_particles,
                                     uint64_t conflicts_each, uint64_t seed)
    : oracle_(oracle),
      most_particles_(most_particles),
      conflicts_each_(conflicts_each),
      random_(seed),
      particles_{oracle.root()} {}

void OracleEnumeration::add_up() {
  estimate_ = 0;
  for (const Prefix& child : children_) estimate_ += child.weight;
  has_given_up_ |= !undecided_.is_zero();
  given_up_ += (1 + std::exchange(undecided_, 0) / estimate_).log2();
}

// The choice of Fearnhead and Clifford (2003): each particle that is heavier than a threshold
// stays as it is. A lighter one stays with a chance in proportion, and then gets that weight.
void OracleEnumeration::thin_out() {
  was_thinned_ = true;
  std::vector<WideFloat> weights;
  for (const Prefix& child : children_) weights.push_back(child.weight);
  std::sort(weights.begin(), weights.end());
  const size_t excess = weights.size() - most_particles_;
  WideFloat light, threshold;
  for (size_t index = 0; index < weights.size(); ++index) {
    if (index > excess && threshold < weights[index]) break;
    light += weights[index];
    if (index >= excess) threshold = light / static_cast<double>(index + 1 - excess);
  }
  double credit = random_.unit();
  std::vector<Prefix> kept;
  estimate_ = 0;
  for (Prefix& child : children_) {
    if (child.weight < threshold) {
      if ((credit += ratio(child.weight, threshold)) < 1) continue;
      credit -= 1, child.weight = threshold;
    }
    estimate_ += child.weight;
    kept.push_back(std::move(child));
  }
  oracle_.meter().charge(20 * children_.size());
  children_ = std::move(kept);
}

bool OracleEnumeration::run(uint64_t budget) {
  Meter& meter = oracle_.meter();
  for (const uint64_t until = meter.after(budget); position_ < oracle_.size(); ++position_) {
    for (; extended_ < particles_.size(); ++extended_) {
      if (meter.reached(until)) return false;
      undecided_ +=
          oracle_.extend(std::move(particles_[extended_]), position_, conflicts_each_, children_);
    }
    add_up();
    if (children_.size() > most_particles_) thin_out();
    particles_ = std::exchange(children_, {});
    extended_ = 0;
  }
  // A particle by its weight is close to a random model, so it tends to have many neighbours.
  double point = random_.unit();
  for (const Prefix& particle : particles_)
    if ((point -= ratio(particle.weight, estimate_)) < 0) return oracle_.start_from(particle), true;
  return true;
}

WideFloat OracleEnumeration::found() const {
  WideFloat total;
  for (const Prefix& particle : particles_) total += oracle_.weight_of_model(particle);
  return total;
}

}  // namespace satcount
