// As much of Scorebook's model as the workload reads.
@path: '/odata/12345'
service Marks {
  entity ScoringTasks {
    key QuestionID : Int64;
    key ResultID   : Int32;
        Status     : Int32;
        GroupID    : Int32;
        ![Group]   : Association to one Groups on ![Group].ID = GroupID;
        Question   : Association to one Questions on Question.ID = QuestionID;
        Result     : Association to one Results on Result.ID = ResultID;
  }

  entity Results {
    key ID              : Int32;
        AssessmentID    : Int64;
        ParticipantName : String;
        GroupName       : String;
        MaxScore        : Int32;
        TotalScore      : Int32;
        WhenFinished    : DateTime;
        ScoringTasks    : Association to many ScoringTasks on ScoringTasks.ResultID = ID;
        Answers         : Association to many Answers on Answers.ResultID = ID;
  }

  entity Answers {
    key QuestionID  : Int64;
    key ResultID    : Int32;
    key BlockNumber : Int16;
    key Occurrence  : Int16;
        MaxScore    : Int32;
        ActualScore : Int32;
  }

  entity Questions {
    key ID           : Int64;
        Description  : String;
        QuestionType : String;
  }

  entity Groups {
    key ID   : Int32;
        Name : String;
  }
}
