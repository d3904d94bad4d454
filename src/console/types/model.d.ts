// The entity types, as the v4 root writes them in JSON. Generated from the model, so do not edit it. Run:
// SCOREBOOK_TEST_REGENERATE=1 cargo test --bin scorebook model_types

/** Each entity set's type, by the set's name. */
export interface EntitySets {
  Groups: Group;
  Assessments: Assessment;
  Rubrics: Rubric;
  Dimensions: Dimension;
  Questions: Question;
  Results: Result;
  Answers: Answer;
  ScoringTasks: ScoringTask;
  ScoringResults: ScoringResult;
  DimensionScores: DimensionScore;
  AnswerAuditLogs: AnswerAuditLog;
  AuditEvents: AuditEvent;
  Users: User;
  Teams: Team;
  TeamMembers: TeamMember;
  MembershipRequests: MembershipRequest;
  Grants: Grant;
  Notifications: Notification;
  FileHandles: FileHandle;
  Entities: Entity;
  EntityVersions: EntityVersion;
  SchemaOrganizations: SchemaOrganization;
  SchemaVersions: SchemaVersion;
  SchemaBindings: SchemaBinding;
  AccessRequirements: AccessRequirement;
  RequirementSubjects: RequirementSubject;
  AccessApprovals: AccessApproval;
  Annotations: Annotation;
  EntityAccessRequirements: EntityAccessRequirement;
  Challenges: Challenge;
  ChallengeTeams: ChallengeTeam;
  Evaluations: Evaluation;
  EvaluationRounds: EvaluationRound;
  Submissions: Submission;
  SubmissionContributors: SubmissionContributor;
  Leaderboard: LeaderboardEntry;
  Graders: Grader;
  Gradings: Grading;
  FormFields: FormField;
  Programs: Program;
  ReviewLevels: ReviewLevel;
  LevelReviewers: LevelReviewer;
  Contents: Content;
  ContentRevisions: ContentRevision;
  Contributions: Contribution;
  RoundReviewers: RoundReviewer;
  Reviews: Review;
  StorageUsages: StorageUsage;
}

/** Groups of participants. A result belongs to the one that its GroupName names. */
export interface Group {
  ID: number;
  Name: string | null;
  Description: string | null;
  RootGroupID: number;
  ParentGroup: Group | null;
  SubGroups: Group[];
  ScoringTasks: ScoringTask[];
}

/** The papers that participants sit. */
export interface Assessment {
  ID: number;
  Revision: number;
  Name: string | null;
  Language: string | null;
  Description: string | null;
  Author: string | null;
  Editor: string | null;
  CreatedDateTime: string;
  ModifiedDateTime: string;
  ModerationProgramID: number | null;
  Results: Result[];
  Evaluations: Evaluation[];
  ModerationProgram: Program | null;
}

/** How the answers to a question are scored. */
export interface Rubric {
  ID: number;
  Name: string | null;
  Instructions: string | null;
  MaxScore: number;
  ShowParticipant: string;
  CreatedDateTime: string;
  ModifiedDateTime: string;
  Dimensions: Dimension[];
  Questions: Question[];
  ScoringResults: ScoringResult[];
}

/** The parts of a rubric, each scored on its own. */
export interface Dimension {
  ID: number;
  RubricID: number;
  Order: number;
  Name: string | null;
  Instructions: string | null;
  MaxScore: number;
  Rubric: Rubric;
  DimensionScores: DimensionScore[];
}

/** Questions. The media is a question's QML or prompt. */
export interface Question {
  ID: number;
  Revision: number;
  Language: string | null;
  Status: number;
  Description: string | null;
  Author: string | null;
  Editor: string | null;
  QuestionType: string | null;
  CreatedDateTime: string;
  ModifiedDateTime: string;
  RubricID: number | null;
  MaxScore: number | null;
  Rubric: Rubric[];
  Answers: Answer[];
  Evaluations: Evaluation[];
  Contributions: Contribution[];
}

/** One participant's attempt at an assessment. */
export interface Result {
  ID: number;
  AssessmentID: number;
  ParticipantName: string | null;
  ParticipantDetails: string | null;
  FirstName: string | null;
  LastName: string | null;
  GroupName: string | null;
  Status: number | null;
  MaxScore: number | null;
  TotalScore: number | null;
  PercentageScore: number | null;
  ScoreBandTitle: string | null;
  WhenStarted: string | null;
  WhenFinished: string | null;
  TimeTaken: number | null;
  UserID: number | null;
  Assessment: Assessment;
  Answers: Answer[];
  ScoringTasks: ScoringTask[];
}

/** What a participant answered. The media is the full text or file. */
export interface Answer {
  QuestionID: number;
  ResultID: number;
  BlockNumber: number;
  Occurrence: number;
  QuestionNumber: number;
  TimesAnswered: number;
  MaxScore: number;
  ActualScore: number;
  AnswerTruncated: string | null;
  Question: Question;
  Result: Result;
  ScoringTask: ScoringTask | null;
  AnswerAuditLogs: AnswerAuditLog[];
}

/** Answers that a person must score. Status is 0 Unscored, 1 Locked, 2 Saved or 3 Scored. */
export interface ScoringTask {
  "@odata.etag": string;
  QuestionID: number;
  ResultID: number;
  Status: 0 | 1 | 2 | 3;
  Question: Question;
  Result: Result;
  Group: Group | null;
  Assessment: Assessment;
  Answer: Answer[];
  ScoringResult: ScoringResult[];
  AuditEvents: AuditEvent[];
  Submission: Submission | null;
  Contributions: Contribution[];
}

/** A task's score. It is made when its task's ScoringResult is first read. */
export interface ScoringResult {
  "@odata.etag": string;
  QuestionID: number;
  RubricID: number;
  ResultID: number;
  Score: number | null;
  Comments: string | null;
  Annotated: string | null;
  CreatedDateTime: string;
  ModifiedDateTime: string;
  ScoringTask: ScoringTask;
  Rubric: Rubric;
  DimensionScores: DimensionScore[];
}

/** A task's score on one dimension of its rubric. */
export interface DimensionScore {
  "@odata.etag": string;
  QuestionID: number;
  RubricID: number;
  ResultID: number;
  Order: number;
  Score: number | null;
  Comment: string | null;
  ScoringResult: ScoringResult;
  Dimension: Dimension;
  Rubric: Rubric;
}

/** Each score that an answer has been given. */
export interface AnswerAuditLog {
  ID: number;
  QuestionID: number;
  ResultID: number;
  BlockNumber: number;
  Occurrence: number;
  RevisionNumber: number;
  AdministratorName: string | null;
  ActualScoreOld: number;
  ActualScoreNew: number;
  Comment: string | null;
  TimeStampUtc: string;
  Answer: Answer;
}

/** Every change of a status or a score, with who made it and when. */
export interface AuditEvent {
  ID: number;
  TimeStampUtc: string;
  UserID: number | null;
  UserName: string;
  EntitySet: string;
  Entity: string;
  Property: string;
  OldValue: string | null;
  NewValue: string | null;
  QuestionID: number | null;
  ResultID: number | null;
  DeletedResultID: number | null;
  ScoringTask: ScoringTask | null;
}

/** The people and programs that can sign in. */
export interface User {
  ID: number;
  Name: string;
  Memberships: TeamMember[];
  Notifications: Notification[];
  Submissions: Submission[];
}

/** Groups of users who submit together, or share a grant. */
export interface Team {
  "@odata.etag": string;
  ID: number;
  Name: string;
  Description: string | null;
  Icon: string | null;
  CanPublicJoin: boolean;
  CanRequestMembership: boolean;
  CreatedOn: string;
  CreatedBy: number;
  ModifiedOn: string;
  ModifiedBy: number;
  Members: TeamMember[];
  MembershipRequests: MembershipRequest[];
  Registrations: ChallengeTeam[];
  Submissions: Submission[];
}

/** Who is in which team. */
export interface TeamMember {
  TeamID: number;
  UserID: number;
  IsAdmin: boolean;
  Team: Team;
  User: User;
}

/** Invitations and requests to join that wait for the other side. */
export interface MembershipRequest {
  TeamID: number;
  UserID: number;
  IsInvitation: boolean;
  Team: Team;
  User: User;
}

/** What a user or a team may do with a project or a queue. */
export interface Grant {
  AccessListID: number;
  AccessType:
    | "CREATE"
    | "READ"
    | "UPDATE"
    | "DELETE"
    | "CHANGE_PERMISSIONS"
    | "DOWNLOAD"
    | "SUBMIT"
    | "READ_PRIVATE_SUBMISSION"
    | "UPDATE_SUBMISSION"
    | "DELETE_SUBMISSION"
    | "PARTICIPATE"
    | "MODERATE"
    | "CHANGE_SETTINGS"
    | "UPLOAD";
  PrincipalID: number;
  User: User | null;
  Team: Team | null;
  TeamMembers: TeamMember[];
}

/** Messages to a user. */
export interface Notification {
  ID: number;
  UserID: number;
  CreatedOn: string;
  MailedOn: string | null;
  Subject: string;
  Body: string;
  Link: string | null;
  User: User;
}

/** What is known of each uploaded or linked file, without its bytes. */
export interface FileHandle {
  ID: number;
  FileName: string;
  ContentType: string;
  ContentMD5: string | null;
  ContentSize: number | null;
  CreatedBy: number;
  CreatedOn: string;
  ExpiresOn: string | null;
  ReleasedOn: string | null;
  Entities: Entity[];
}

/** Projects, and the folders and files in them. */
export interface Entity {
  "@odata.etag": string;
  ID: number;
  Name: string;
  EntityType: "project" | "folder" | "file";
  Description: string | null;
  ParentID: number | null;
  ProjectID: number;
  VersionNumber: number | null;
  VersionLabel: string | null;
  FileHandleID: number | null;
  CreatedOn: string;
  CreatedBy: number;
  ModifiedOn: string;
  ModifiedBy: number;
  IsValid: boolean | null;
  IsLocked: boolean;
  Binding: SchemaBinding | null;
  ListedRequirements: RequirementSubject[];
  Annotations: Annotation[];
  AccessRequirements: EntityAccessRequirement[];
  Parent: Entity | null;
  Children: Entity[];
  Project: Entity;
  FileHandle: FileHandle | null;
  EarlierVersions: EntityVersion[];
  Grants: Grant[];
  Challenge: Challenge | null;
  Evaluations: Evaluation[];
  Submissions: Submission[];
}

/** Versions of a file that a newer one has replaced. */
export interface EntityVersion {
  EntityID: number;
  VersionNumber: number;
  VersionLabel: string | null;
  FileHandleID: number;
  ModifiedOn: string;
  ModifiedBy: number;
  Entity: Entity;
  FileHandle: FileHandle;
}

/** The first part of a schema's $id. Its creator owns it. */
export interface SchemaOrganization {
  ID: number;
  Name: string;
  CreatedBy: number;
  CreatedOn: string;
  Schemas: SchemaVersion[];
}

/** Each registration of a JSON schema. None ever changes. */
export interface SchemaVersion {
  ID: number;
  OrganizationID: number;
  Name: string;
  SemanticVersion: string | null;
  CreatedBy: number;
  CreatedOn: string;
  SHA256: string;
  Json: string;
  Organization: SchemaOrganization;
}

/** The schema that judges an entity and, unless they have their own, those beneath it. */
export interface SchemaBinding {
  EntityID: number;
  SchemaID: string;
  EnableDerivedAnnotations: boolean;
  CreatedBy: number;
  CreatedOn: string;
  Entity: Entity;
}

/** Conditions on downloading. The one with ID 0 is the invalid-annotations lock. */
export interface AccessRequirement {
  "@odata.etag": string;
  ID: number;
  Name: string | null;
  Description: string | null;
  TermsOfUse: string | null;
  ConcreteType:
    | "org.sagebionetworks.repo.model.SelfSignAccessRequirement"
    | "org.sagebionetworks.repo.model.TermsOfUseAccessRequirement"
    | "org.sagebionetworks.repo.model.ManagedACTAccessRequirement"
    | "org.sagebionetworks.repo.model.LockAccessRequirement";
  AccessType: string;
  SubjectsDefinedByAnnotations: boolean;
  VersionNumber: number;
  CreatedOn: string;
  CreatedBy: number;
  ModifiedOn: string;
  ModifiedBy: number;
  Subjects: RequirementSubject[];
  Approvals: AccessApproval[];
  Entities: EntityAccessRequirement[];
}

/** The entities that a requirement lists. */
export interface RequirementSubject {
  RequirementID: number;
  EntityID: number;
  Requirement: AccessRequirement;
  Entity: Entity;
}

/** A user's having met an access requirement. */
export interface AccessApproval {
  ID: number;
  RequirementID: number;
  AccessorID: number;
  CreatedBy: number;
  CreatedOn: string;
  Requirement: AccessRequirement;
  Accessor: User;
}

/** One value of an entity's actual or derived annotation. */
export interface Annotation {
  EntityID: number;
  Key: string;
  Position: number;
  Type: "STRING" | "LONG" | "DOUBLE" | "BOOLEAN" | "TIMESTAMP_MS";
  Value: string;
  IsDerived: boolean;
  Entity: Entity;
}

/** A requirement that applies to an entity. ID is the requirement's. */
export interface EntityAccessRequirement {
  EntityID: number;
  ID: number;
  Name: string | null;
  ConcreteType:
    | "org.sagebionetworks.repo.model.SelfSignAccessRequirement"
    | "org.sagebionetworks.repo.model.TermsOfUseAccessRequirement"
    | "org.sagebionetworks.repo.model.ManagedACTAccessRequirement"
    | "org.sagebionetworks.repo.model.LockAccessRequirement";
  Requirement: AccessRequirement;
  Entity: Entity;
}

/** A project's challenge, which governs the project's queues. */
export interface Challenge {
  "@odata.etag": string;
  ID: number;
  ProjectID: number;
  ParticipantTeamID: number;
  Project: Entity;
  ParticipantTeam: Team;
  Teams: ChallengeTeam[];
  Evaluations: Evaluation[];
}

/** A team's registration for a challenge. */
export interface ChallengeTeam {
  "@odata.etag": string;
  ID: number;
  ChallengeID: number;
  TeamID: number;
  Message: string | null;
  Challenge: Challenge;
  Team: Team;
}

/** Queues that take submissions. */
export interface Evaluation {
  "@odata.etag": string;
  ID: number;
  Name: string;
  ContentSource: number;
  OwnerID: number;
  CreatedOn: string;
  Description: string | null;
  SubmissionInstructionsMessage: string | null;
  SubmissionReceiptMessage: string | null;
  SubmissionLimit: number | null;
  FirstRoundStart: string | null;
  RoundDurationMillis: number | null;
  NumberOfRounds: number | null;
  OptOutDisallowed: string | null;
  HigherIsBetter: boolean;
  LeaderboardVisible: boolean;
  QuestionID: number | null;
  AssessmentID: number | null;
  Project: Entity;
  Challenge: Challenge | null;
  Owner: User;
  Leaderboard: LeaderboardEntry[];
  Rounds: EvaluationRound[];
  Submissions: Submission[];
  Grants: Grant[];
  Grader: Grader | null;
  Question: Question | null;
  Assessment: Assessment | null;
}

/** A queue is open from a round's start until just before its end. */
export interface EvaluationRound {
  "@odata.etag": string;
  ID: number;
  EvaluationID: number;
  RoundStart: string;
  RoundEnd: string;
  TotalLimit: number | null;
  DailyLimit: number | null;
  WeeklyLimit: number | null;
  MonthlyLimit: number | null;
  Evaluation: Evaluation;
  Submissions: Submission[];
}

/** Work handed in to a queue, by a team or by one person. */
export interface Submission {
  "@odata.etag": string;
  ID: number;
  EvaluationID: number;
  EvaluationRoundID: number | null;
  EntityID: number | null;
  VersionNumber: number | null;
  Name: string | null;
  SubmitterAlias: string | null;
  TeamID: number | null;
  UserID: number;
  CreatedOn: string;
  Status:
    | "RECEIVED"
    | "OPEN"
    | "CLOSED"
    | "VALIDATED"
    | "EVALUATION_IN_PROGRESS"
    | "SCORED"
    | "ACCEPTED"
    | "INVALID"
    | "REJECTED";
  Score: number | null;
  StatusVersion: number;
  ModifiedDateTime: string;
  CanCancel: boolean;
  CancelRequested: boolean;
  EntityBundleJSON: string | null;
  Evaluation: Evaluation;
  Round: EvaluationRound | null;
  Team: Team | null;
  User: User;
  Entity: Entity | null;
  Contributors: SubmissionContributor[];
  Grading: Grading | null;
  ScoringTask: ScoringTask | null;
}

/** The people named on a submission, its submitter among them. */
export interface SubmissionContributor {
  SubmissionID: number;
  PrincipalID: number;
  CreatedOn: string;
  OptOut: boolean;
  Submission: Submission;
  User: User;
}

/** Each team's or individual's best scored submission in each round of a queue. Ties share a rank. */
export interface LeaderboardEntry {
  SubmissionID: number;
  EvaluationID: number;
  EvaluationRoundID: number | null;
  RoundStart: string | null;
  Rank: number;
  Name: string;
  Score: number;
  TeamID: number | null;
  UserID: number;
  CreatedOn: string;
  Evaluation: Evaluation;
  Submission: Submission;
  Team: Team | null;
  User: User;
}

/** The program that grades a queue's submissions, which makes the queue an exercise. */
export interface Grader {
  EvaluationID: number;
  ServiceUrl: string;
  MaxPoints: number;
  CourseID: number | null;
  FileField: string;
  RestrictCallbackAddress: boolean;
  Instructions: string | null;
  FileNames: string | null;
  AttachmentFileHandleID: number | null;
  Evaluation: Evaluation;
}

/** A submission's dealings with its grader. Feedback is HTML that may hold scripts. */
export interface Grading {
  SubmissionID: number;
  OrdinalNumber: number;
  Uid: string;
  Language: string;
  Points: number | null;
  MaxPoints: number | null;
  Feedback: string | null;
  Failure: string | null;
  Resends: number;
  Submission: Submission;
  Fields: FormField[];
}

/** The fields that go to the grader, in their order. Each is a text or a file. */
export interface FormField {
  SubmissionID: number;
  Position: number;
  Name: string;
  Value: string | null;
  FileHandleID: number | null;
  Grading: Grading;
}

/** What contributions are offered to. Status is Live or Closed. */
export interface Program {
  ID: number;
  Name: string;
  Status: "Live" | "Closed";
  CreatedOn: string;
  LastUpdatedOn: string;
  Levels: ReviewLevel[];
  Reviewers: LevelReviewer[];
  Contributions: Contribution[];
  Assessments: Assessment[];
}

/** A program's levels, from 1. Mode is all or any. */
export interface ReviewLevel {
  ProgramID: number;
  Index: number;
  Name: string;
  Mode: "all" | "any";
  Program: Program;
  Reviewers: LevelReviewer[];
}

/** Who reviews at each level of a program. */
export interface LevelReviewer {
  ProgramID: number;
  Index: number;
  UserID: number;
  Program: Program;
  Level: ReviewLevel;
  User: User;
}

/** What is contributed, as its latest revision has it. */
export interface Content {
  ID: number;
  Identifier: string;
  Status: "Draft" | "Approved" | "Submitted" | "Withdrawn" | "RequestChanges" | "Rejected" | "Closed" | "Live";
  CreatedBy: number;
  Revision: number;
  VersionKey: number;
  IsGenerated: boolean;
  Name: string;
  MimeType: string;
  PrimaryCategory: string;
  ContentType: string | null;
  Creator: string | null;
  ArtifactUrl: string | null;
  PreviewUrl: string | null;
  DownloadUrl: string | null;
  Body: string | null;
  Metadata: string | null;
  CreatedOn: string;
  LastUpdatedOn: string;
  CreatedByUser: User;
  Revisions: ContentRevision[];
  Contributions: Contribution[];
  Reviewers: RoundReviewer[];
}

/** Each state that a content has had. */
export interface ContentRevision {
  ContentID: number;
  Revision: number;
  Name: string;
  MimeType: string;
  PrimaryCategory: string;
  ContentType: string | null;
  Creator: string | null;
  ArtifactUrl: string | null;
  PreviewUrl: string | null;
  DownloadUrl: string | null;
  Body: string | null;
  Metadata: string | null;
  CreatedOn: string;
  Content: Content;
  Reviewers: RoundReviewer[];
}

/** A content in a program. Round is the latest, Index its highest open level, and both start at 0. */
export interface Contribution {
  ID: number;
  Identifier: string;
  Name: string;
  Status: "Draft" | "Approved" | "Submitted" | "Withdrawn" | "RequestChanges" | "Rejected" | "Closed" | "Live";
  UserName: string;
  ContentID: number;
  ProgramID: number;
  UserID: number;
  CollectionID: string | null;
  UnitID: string | null;
  Round: number;
  Index: number;
  Revision: number | null;
  PublishedRevision: number | null;
  LastPublishedBy: number | null;
  LastPublishedOn: string | null;
  CreatedOn: string;
  LastUpdatedOn: string;
  QuestionID: number | null;
  ResultID: number | null;
  Content: Content;
  Program: Program;
  User: User;
  SubmittedContent: ContentRevision | null;
  PublishedContent: ContentRevision | null;
  Reviewers: RoundReviewer[];
  Reviews: Review[];
  LatestReviewers: RoundReviewer[];
  EarlierReviews: Review[];
  ScoringTask: ScoringTask | null;
  Question: Question | null;
}

/** Who reviews at each level of a round, as fixed at its start. */
export interface RoundReviewer {
  ContributionID: number;
  Round: number;
  Index: number;
  UserID: number;
  LevelName: string;
  Mode: "all" | "any";
  Contribution: Contribution;
  User: User;
  LevelReviews: Review[];
  RoundReviewers: RoundReviewer[];
}

/** One reviewer's position in one round. ReviewerID is null while any of the level may claim it. */
export interface Review {
  ID: number;
  Identifier: string;
  ContributionID: number;
  Round: number;
  Index: number;
  Revision: number;
  Status: "Draft" | "Approved" | "Submitted" | "Withdrawn" | "RequestChanges" | "Rejected" | "Closed" | "Live";
  ReviewerID: number | null;
  ReviewerName: string | null;
  PublishComments: string | null;
  RejectComments: string | null;
  RequestChanges: string | null;
  CreatedOn: string;
  LastUpdatedOn: string;
  Contribution: Contribution;
  Reviewer: User | null;
  LevelReviewers: RoundReviewer[];
  RoundReviewers: RoundReviewer[];
  Successor: Contribution | null;
}

/** The bytes that count against each user's storage quota. */
export interface StorageUsage {
  UserID: number;
  Bytes: number;
  User: User | null;
}
