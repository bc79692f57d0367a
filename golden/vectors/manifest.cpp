#include "vboard/golden/vectors/manifest.hpp"

#include <fmt/core.h>
#include <openssl/evp.h>

#include <filesystem>
#include <memory>
#include <nlohmann/json.hpp>

#include "vboard/kernel/error.hpp"
#include "vboard/kernel/text.hpp"
#include "vboard/stimuli/io/file.hpp"

namespace vboard::golden {
namespace {

using Json = nlohmann::ordered_json;

constexpr int manifest_format = 1;
constexpr std::size_t largest_manifest = 1 << 20;
constexpr int deepest_nesting = 16;

class Sha256 {
 public:
  Sha256() {
    if (!context_ || EVP_DigestInit_ex(context_.get(), EVP_sha256(), nullptr) != 1) {
      throw Error("OpenSSL cannot compute SHA-256");
    }
  }
  void add(const void* bytes, std::size_t count) { EVP_DigestUpdate(context_.get(), bytes, count); }
  std::string finish() {
    unsigned char digest[32];
    EVP_DigestFinal_ex(context_.get(), digest, nullptr);
    std::string text;
    for (const unsigned char byte : digest) text += fmt::format("{:02x}", byte);
    return text;
  }

 private:
  std::unique_ptr<EVP_MD_CTX, void (*)(EVP_MD_CTX*)> context_{EVP_MD_CTX_new(), EVP_MD_CTX_free};
};

const Json& entry(const Json& json, const char* key, Json::value_t type, const char* wanted) {
  const auto found = json.find(key);
  if (found == json.end() || found->type() != type) throw Error(fmt::format("'{}' must be {}", key, wanted));
  return *found;
}

Manifest parse(const std::string& text) {
  const Json json = Json::parse(text, [](int depth, Json::parse_event_t, const Json&) {
    if (depth > deepest_nesting) throw Error("it is nested too deeply to be a manifest");
    return true;
  });
  const auto text_of = [&](const char* key) -> std::string {
    return entry(json, key, Json::value_t::string, "text");
  };
  const auto number_of = [&](const char* key) -> std::uint64_t {
    return entry(json, key, Json::value_t::number_unsigned, "a whole number");
  };
  if (number_of("format") != manifest_format) {
    throw Error(fmt::format("it has format {}; this version reads {}", number_of("format"), manifest_format));
  }
  Manifest manifest{text_of("name"), text_of("kind"), text_of("product_version"), number_of("seed")};
  if (manifest.kind == "core") manifest.cycles = number_of("cycles");
  for (const auto& file : entry(json, "sha256", Json::value_t::object, "a digest for each file").items()) {
    if (file.key().empty() || file.key().find_first_of(std::string_view("/\0", 2)) != std::string::npos) {
      throw Error(fmt::format("{} is not the name of a file in the set's folder", quoted_text(file.key())));
    }
    if (!file.value().is_string()) throw Error(fmt::format("{} has no digest", quoted_text(file.key())));
    manifest.digests[file.key()] = file.value();
  }
  if (manifest.digests.empty()) throw Error("it lists no files");
  for (const auto& item : json.items()) manifest.description[item.key()] = item.value().dump();
  manifest.description.erase("product_version");
  manifest.description.erase("sha256");
  return manifest;
}

/// The keys that only one map has, or whose values differ.
std::vector<std::string> differing_keys(const std::map<std::string, std::string>& a,
                                        const std::map<std::string, std::string>& b) {
  std::vector<std::string> keys;
  for (const auto& [key, value] : a) {
    if (!b.contains(key) || b.at(key) != value) keys.push_back(key);
  }
  for (const auto& item : b) {
    if (!a.contains(item.first)) keys.push_back(item.first);
  }
  return keys;
}

}  // namespace

std::string_view product_version() { return VBOARD_VERSION; }

std::string sha256(std::string_view bytes) {
  Sha256 digest;
  digest.add(bytes.data(), bytes.size());
  return digest.finish();
}

std::string sha256_of_file(const std::string& path) {
  InputFile file(path);
  Sha256 digest;
  std::vector<char> block(1 << 16);
  while (const std::size_t count = file.read(block.data(), block.size())) digest.add(block.data(), count);
  return digest.finish();
}

SetWriter::SetWriter(std::string folder) : folder_(std::move(folder)) {
  std::error_code ignored;  // if it cannot be removed, writing will fail and say why
  std::filesystem::remove(path(std::string(manifest_name)), ignored);
}

void SetWriter::write(const std::string& file, std::string_view text) {
  write_file(path(file), text);
  digests_[file] = sha256(text);
}

void SetWriter::adopt(const std::string& file) { digests_[file] = sha256_of_file(path(file)); }

void SetWriter::finish(const Json& description) const {
  Json json{{"format", manifest_format}, {"product_version", product_version()}};
  json.update(description);
  json["sha256"] = digests_;
  write_file(path(std::string(manifest_name)),
             json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
}

Manifest Manifest::read(const std::string& path) {
  const std::string text = read_file(path, largest_manifest);
  try {
    return parse(text);
  } catch (const Json::exception& error) {
    const std::string_view message = error.what();
    throw Error(fmt::format("{}: {}", path, message.substr(message.find(' ') + 1, 200)));
  } catch (const Error& error) {
    throw Error(fmt::format("{}: {}", path, error.what()));
  }
}

std::vector<std::string> Manifest::check_files(const std::string& folder) const {
  std::vector<std::string> problems;
  for (const auto& [file, digest] : digests) {
    const std::string path = fmt::format("{}/{}", folder, file);
    std::error_code ignored;
    if (!std::filesystem::exists(path, ignored)) {
      problems.push_back(quoted_text(file) + " is missing");
    } else if (sha256_of_file(path) != digest) {
      problems.push_back(quoted_text(file) + " does not have the SHA-256 that the manifest gives");
    }
  }
  return problems;
}

std::vector<std::string> Manifest::differences_from(const Manifest& fresh) const {
  std::vector<std::string> problems;
  for (const std::string& key : differing_keys(description, fresh.description)) {
    problems.push_back(fmt::format("the manifest's {} is not what the model gives", quoted_text(key)));
  }
  for (const std::string& file : differing_keys(digests, fresh.digests)) {
    problems.push_back(
        fmt::format("the manifest's digest of {} is not what the model gives", quoted_text(file)));
  }
  return problems;
}

}  // namespace vboard::golden
