// The files of --split-into. Each has a buffer, and is open only while that is written, so there can be any number.
//
// A file that cannot have its name, as when a folder has it, is reported and its text is dropped. Any other failure
// ends the process with a message and status 2.
#pragma once

#include "runtime/command/terminal/progress.h"

JQ_BEGIN_C

typedef struct jq_folder jq_folder;

// NULL if `name` can be that of a file within the folder. Otherwise, what is wrong with it.
const char* jq_fault_of_name(jq_text name);

// Makes the folder, unless it is there and empty. Returns NULL after a message.
jq_folder* jq_folder_open(const char* path, jq_progress* progress);
void jq_folder_free(jq_folder* self);

// The number of the file with this faultless name. If it is new, it is made and gets the next number, from 0.
uint32_t jq_folder_file(jq_folder* self, jq_text name);

void jq_folder_append(jq_folder* self, uint32_t number, jq_text text);

// Writes all that is buffered.
void jq_folder_flush(jq_folder* self);

bool jq_folder_has_lost_file(const jq_folder* self);

JQ_END_C
