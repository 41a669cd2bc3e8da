#include "parse/comment.hpp"

#include <algorithm>

namespace satcount {

namespace {

bool is_number(std::string_view word) {
  return word.find_first_of("+-.0123456789") == 0 &&
         word.find_first_of("0123456789") != word.npos &&
         word.find_first_not_of("+-.0123456789eE/*^,") == word.npos;
}

}  // namespace

std::string lowered(std::string word) {
  for (char& byte : word)
    if (byte >= 'A' && byte <= 'Z') byte = static_cast<char>(byte - 'A' + 'a');
  return word;
}

void Comment::clear() {
  keywords_.clear();
  numbers_.clear();
  num_keywords_ = num_numbers_ = num_zeros_ = 0;
}

bool Comment::take(std::string_view word) {
  constexpr size_t most_keywords = 3, longest_keyword = 20;
  if (is_number(word)) {
    numbers_.append(word).push_back(' ');
    ++num_numbers_;
    num_zeros_ += word == "0";
    return num_keywords_ > 0;
  }
  if (num_numbers_ > 0 || ++num_keywords_ > most_keywords || word.size() > longest_keyword)
    return false;
  if (word.ends_with(':')) word.remove_suffix(1);
  keywords_.append(num_keywords_ > 1 ? " " : "").append(lowered(std::string(word)));
  return true;
}

bool Comment::looks_like_a_directive() const {
  const auto is_one_of = [&](std::initializer_list<std::string_view> choices) {
    return std::ranges::find(choices, keywords_) != choices.end();
  };
  if (keywords_.ends_with(" by") && num_numbers_ > 0)
    return keywords_.starts_with("must ") || keywords_.starts_with("multiply ");
  if (num_numbers_ < 2) return false;
  if (is_one_of({"show", "ind", "p ind", "vp", "pv", "proj", "project", "projection", "sampling",
                 "sampling set", "independent support", "w", "weight", "p weights"}))
    return true;
  // A planted model and a constraint that was commented out are lists too, but ask for nothing.
  if (is_one_of({"v", "solution", "model", "x", "clause"})) return false;
  const bool is_list = num_zeros_ == 1 && numbers_.ends_with(" 0 ");
  return is_list && (num_keywords_ == 1 || (num_keywords_ == 2 && keywords_.starts_with("p "))) &&
         keywords_.find_first_not_of("abcdefghijklmnopqrstuvwxyz_- ") == keywords_.npos;
}

}  // namespace satcount
