// Quotas of CPU time and of memory, read from a mock of /proc and /sys.
#include "runtime/execution/threads/resources.h"

#include <gtest/gtest.h>

#include <climits>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <string>

namespace {

using Files = std::map<std::string, std::string>;

uint64_t read_mock(auto read, const std::string& mounts, const std::string& groups, Files files) {
  std::string root = testing::TempDir() + "quota-XXXXXX";
  EXPECT_NE(mkdtemp(root.data()), nullptr);
  files["proc/self/mountinfo"] = "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n" + mounts;
  files["proc/self/cgroup"] = groups;
  for (const auto& [name, text] : files) {
    std::filesystem::path path = std::filesystem::path(root) / name;
    std::filesystem::create_directories(path.parent_path());
    std::ofstream(path) << text << '\n';
  }
  uint64_t result = read(root.c_str());
  std::filesystem::remove_all(root);
  return result;
}

uint64_t quota(const std::string& mounts, const std::string& groups, const Files& files) {
  return read_mock(jq_cores_in_quota, mounts, groups, files);
}

uint64_t memory(const std::string& mounts, const std::string& groups, const Files& files) {
  return read_mock(jq_memory_in_quota, mounts, groups, files);
}

constexpr const char* kVersion2 = "30 22 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";

TEST(Quota, IsRoundedUpToWholeCores) {
  EXPECT_EQ(quota(kVersion2, "0::/\n", {{"cg/cpu.max", "250000 100000"}}), 3);
  EXPECT_EQ(quota(kVersion2, "0::/\n", {{"cg/cpu.max", "200000 100000"}}), 2);
  EXPECT_EQ(quota(kVersion2, "0::/\n", {{"cg/cpu.max", "1000 100000"}}), 1);
}

TEST(Quota, IsTheTightestOfTheGroupAndItsAncestors) {
  EXPECT_EQ(quota(kVersion2, "0::/a/b:x/c\n",
                  {{"cpu.max", "1 1"},
                   {"cg/sibling/cpu.max", "1 1"},
                   {"cg/a/cpu.max", "4 1"},
                   {"cg/a/b:x/cpu.max", "max 100000"},
                   {"cg/a/b:x/c/cpu.max", "6 1"}}),
            4);
}

TEST(Quota, OfVersion1IsInTheHierarchyWithTheCpuController) {
  std::string mounts = std::string(kVersion2) +
                       "31 22 0:27 / /set rw - cgroup cgroup rw,cpuset\n"
                       "32 22 0:28 / /v1 rw - cgroup cgroup rw,cpu,cpuacct\n";
  EXPECT_EQ(quota(mounts, "2:cpu,cpuacct:/a/b\n1:cpuset:/other\n0::/\n",
                  {{"set/cpu.cfs_quota_us", "1"},
                   {"set/cpu.cfs_period_us", "1"},
                   {"v1/a/cpu.cfs_quota_us", "150000"},
                   {"v1/a/cpu.cfs_period_us", "50000"},
                   {"v1/a/b/cpu.cfs_quota_us", "-1"},
                   {"v1/a/b/cpu.cfs_period_us", "100000"}}),
            3);
}

TEST(Quota, IsFoundWhereOnlyTheContainersGroupIsMounted) {
  std::string mounts = "32 22 0:28 /pod/a\\134x2db /my\\040cpu rw - cgroup cgroup rw,cpu\n";
  Files files = {{"my cpu/cpu.cfs_quota_us", "5"}, {"my cpu/cpu.cfs_period_us", "1"}};
  EXPECT_EQ(quota(mounts, "1:cpu:/pod/a\\x2db\n", files), 5);
  EXPECT_EQ(quota(mounts, "1:cpu:/pod/a\\x2db/job\n", files), 5);
  EXPECT_EQ(quota(mounts, "1:cpu:/pod/a\\x2dbc\n", files), UINT_MAX);
}

TEST(Quota, IsAbsentIfFilesAreMissingOrMalformed) {
  EXPECT_EQ(jq_cores_in_quota("/dev/null"), UINT_MAX);
  EXPECT_EQ(quota(kVersion2, "0::/a\n", {{"cg/cpu.max", "5"}, {"cg/a/cpu.max", "5 0"}}), UINT_MAX);
  EXPECT_EQ(quota(std::string(" - cgroup2\n - cgroup\n") + kVersion2, "0\n\n", {{"cg/cpu.max", "1 1"}}), UINT_MAX);
}

TEST(MemoryQuota, IsTheTightestOfTheGroupAndItsAncestors) {
  EXPECT_EQ(memory(kVersion2, "0::/a/b/c\n",
                   {{"cg/sibling/memory.max", "1"},
                    {"cg/a/cpu.max", "1 1"},
                    {"cg/a/memory.max", "8589934592"},
                    {"cg/a/b/memory.max", "max"},
                    {"cg/a/b/c/memory.max", "17179869184"}}),
            8589934592);
}

TEST(MemoryQuota, OfVersion1IsInTheHierarchyWithTheMemoryController) {
  std::string mounts =
      "31 22 0:27 / /cpu rw - cgroup cgroup rw,cpu\n"
      "32 22 0:28 / /mem rw - cgroup cgroup rw,memory\n";
  EXPECT_EQ(memory(mounts, "2:memory:/a\n1:cpu:/b\n",
                   {{"cpu/b/memory.limit_in_bytes", "1"},
                    {"mem/b/memory.limit_in_bytes", "1"},
                    {"mem/memory.limit_in_bytes", "9223372036854771712"},
                    {"mem/a/memory.limit_in_bytes", "536870912"}}),
            536870912);
}

TEST(MemoryQuota, IsAbsentIfFilesAreMissingOrMalformed) {
  EXPECT_EQ(jq_memory_in_quota("/dev/null"), UINT64_MAX);
  EXPECT_EQ(memory(kVersion2, "0::/a\n", {{"cg/memory.max", "max"}, {"cg/a/memory.max", ""}}), UINT64_MAX);
}

}  // namespace
