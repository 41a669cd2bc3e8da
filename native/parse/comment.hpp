// The shape of a comment: a few words, and then nothing but numbers. Other tools hide directives in
// such comments, and passing one over in silence could give a wrong count.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace satcount {

std::string lowered(std::string word);

class Comment {
 public:
  void clear();
  // Takes the next word after the `c`. False once the comment is known to be prose.
  bool take(std::string_view word);

  // In lower case, with one space between them and without a colon at the end.
  const std::string& keywords() const { return keywords_; }
  // Each followed by a space.
  const std::string& numbers() const { return numbers_; }
  bool looks_like_a_directive() const;

 private:
  std::string keywords_, numbers_;
  size_t num_keywords_ = 0, num_numbers_ = 0, num_zeros_ = 0;
};

}  // namespace satcount
